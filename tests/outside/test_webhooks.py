"""The Standard Webhooks library accepts Tarifa's signature."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from conftest import Tarifa
from standardwebhooks import Webhook, WebhookVerificationError


def test_a_delivery_verifies_and_a_changed_one_does_not(tarifa: Tarifa) -> None:
    received: list[tuple[bytes, dict[str, str]]] = []

    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            received.append((self.rfile.read(int(self.headers["Content-Length"])), dict(self.headers)))
            self.send_response(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        webhook = Webhook(tarifa.run("webhooks", "add", f"http://127.0.0.1:{server.server_port}/").decode().strip())
        tarifa.run("charge", "ana@example.com", "--amount", "10", "--description", "Work")
        tarifa.run("jobs", "run")

    [(body, headers)] = received
    assert webhook.verify(body, headers)["data"]["total"] == "12.30"
    with pytest.raises(WebhookVerificationError):
        webhook.verify(body.replace(b"12.30", b"2.30"), headers)
