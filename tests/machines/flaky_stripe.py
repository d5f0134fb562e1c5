"""As much of Stripe as charging a saved card needs. It loses one request in six, and as many replies."""

import json
import random
import threading
from collections import Counter
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit


class FlakyStripe(ThreadingHTTPServer):
    def __init__(self, seed: int) -> None:
        super().__init__(("127.0.0.1", 0), Call)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.random = random.Random(seed)
        self.is_flaky = True
        self.lock = threading.Lock()
        self.intents_by_key: dict[str, dict] = {}
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def loses(self) -> bool:
        return self.is_flaky and self.random.randrange(6) == 0

    def cents_by_customer(self) -> Counter[str]:
        cents: Counter[str] = Counter()
        for intent in self.intents_by_key.values():
            cents[intent["customer"]] += intent["amount"]
        return cents

    def close(self) -> None:
        self.shutdown()
        self.server_close()


class Call(BaseHTTPRequestHandler):
    server: FlakyStripe

    def do_POST(self) -> None:
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        with self.server.lock:
            if self.server.loses() or not form:
                return
            name, amount = f"pi_{len(self.server.intents_by_key)}", int(form["amount"])
            made = {
                "id": name,
                "status": "succeeded",
                "amount": amount,
                "currency": form["currency"],
                "customer": form["customer"],
                "metadata": {"tarifa_key": form["metadata[tarifa_key]"]},
                "latest_charge": {"balance_transaction": {"id": f"txn_{name}", "amount": amount, "fee": 25}},
            }
            intent = self.server.intents_by_key.setdefault(self.headers["Idempotency-Key"], made)
            if self.server.loses():
                return
        self.answer(intent)

    def do_GET(self) -> None:
        address = urlsplit(self.path)
        with self.server.lock:
            intents = list(self.server.intents_by_key.values())
        if customer := dict(parse_qsl(address.query)).get("customer"):
            self.answer({"has_more": False, "data": [intent for intent in intents if intent["customer"] == customer]})
        elif address.path in ("/v1/payment_intents", "/v1/refunds", "/v1/disputes"):
            self.answer({"has_more": False, "data": intents if address.path == "/v1/payment_intents" else []})
        else:
            self.answer(next(intent for intent in intents if address.path.endswith(f"/{intent['id']}")))

    def answer(self, value: object) -> None:
        with suppress(ConnectionError):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps(value).encode())

    def log_message(self, *_: object) -> None:
        pass
