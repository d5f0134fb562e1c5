"""Each request that Tarifa sends to Stripe fits the types that Stripe publishes for the pinned API version."""

import json
import re
import sys
import threading
from collections.abc import Iterator
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import UnionType
from typing import Any, Literal, NamedTuple, NotRequired, Union, get_args, get_origin, get_type_hints
from urllib.parse import parse_qsl, urlsplit

import pytest
import stripe
from conftest import Tarifa
from typing_extensions import is_typeddict

ANA = "ana@example.com"
type Form = str | dict[str, Form]

CARD = {
    "id": "pm_1",
    "customer": "cus_1",
    "billing_details": {},
    "card": {"brand": "visa", "last4": "4242", "exp_month": 12, "exp_year": 2090},
}
PAGE = {"id": "cs_1", "status": "complete", "url": "https://checkout.example/pay", "setup_intent": "seti_1"}
DISPUTE = {"id": "dp_1", "amount": 100, "currency": "eur", "payment_intent": "pi_1", "balance_transactions": []}
REFUND = {"id": "re_1", "amount": 100, "currency": "eur", "status": "succeeded"}

# Every call that Tarifa makes, with Stripe's type for its parameters.
CALLS: dict[str, type] = {
    "POST customers": stripe.Customer.CreateParams,
    "POST checkout/sessions": stripe.checkout.Session.CreateParams,
    "GET checkout/sessions/ID": stripe.checkout.Session.RetrieveParams,
    "GET setup_intents/ID": stripe.SetupIntent.RetrieveParams,
    "GET payment_methods/ID": stripe.PaymentMethod.RetrieveParams,
    "POST payment_methods/ID/detach": stripe.PaymentMethod.DetachParams,
    "POST payment_intents": stripe.PaymentIntent.CreateParams,
    "GET payment_intents": stripe.PaymentIntent.ListParams,
    "GET payment_intents/ID": stripe.PaymentIntent.RetrieveParams,
    "POST payment_intents/ID/cancel": stripe.PaymentIntent.CancelParams,
    "POST refunds": stripe.Refund.CreateParams,
    "GET refunds": stripe.Refund.ListParams,
    "GET disputes": stripe.Dispute.ListParams,
    "GET disputes/ID": stripe.Dispute.RetrieveParams,
    "GET webhook_endpoints": stripe.WebhookEndpoint.ListParams,
}


class Request(NamedTuple):
    call: str
    version: str
    form: dict[str, Form]


def nested(pairs: list[tuple[str, str]]) -> dict[str, Form]:
    """Reads `a[b][]=1` as Stripe does. A list's items are keyed by their position until `faults` meets them."""
    form: dict[str, Any] = {}
    for name, value in pairs:
        *parents, last = re.split(r"\]?\[", name.removesuffix("]"))
        place = form
        for parent in parents:
            place = place.setdefault(parent, {})
        place[last or str(len(place))] = value
    return form


def faults(value: Form, wanted: type, name: str) -> list[str]:
    kind, arguments = get_origin(wanted), get_args(wanted)
    if kind is NotRequired:
        return faults(value, arguments[0], name)
    if kind in (Union, UnionType):
        return min((faults(value, option, name) for option in arguments), key=len)
    if isinstance(value, str):
        patterns = {str: ".+", int: r"\d+", bool: "true|false"}
        fits = value in arguments if kind is Literal else wanted in patterns and re.fullmatch(patterns[wanted], value)
        return [] if fits else [f"{name} cannot be {value!r}"]
    if kind is dict or (kind is list and all(map(str.isdigit, value))):
        return [fault for key, item in value.items() for fault in faults(item, arguments[-1], f"{name}[{key}]")]
    if not is_typeddict(wanted):
        return [f"{name} has no parts"]
    fields = get_type_hints(wanted, vars(sys.modules[wanted.__module__]), {"Mapping": dict}, include_extras=True)
    required = [key for key, field in fields.items() if get_origin(field) is not NotRequired]
    found = [f"{name}[{key}] is missing" for key in required if key not in value]
    for key, item in value.items():
        found += faults(item, fields[key], f"{name}[{key}]") if key in fields else [f"{name}[{key}] is unknown"]
    return found


class Recorder(HTTPServer):
    """Answers just enough to lead Tarifa through every call. It leaves the first charge unconfirmed."""

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), Call)
        self.requests: list[Request] = []
        self.intents: dict[str, dict[str, Any]] = {}
        self.refuses_charges = False

    def answer(self, call: str, object_id: str, form: dict[str, Any]) -> dict[str, Any]:
        match call:
            case "POST payment_intents" if self.refuses_charges:
                return {"error": {"type": "invalid_request_error", "message": "Not now."}}
            case "POST payment_intents":
                made = {"id": f"pi_{len(self.intents)}", "amount": int(form["amount"])}
                made["status"] = "succeeded" if self.intents else "requires_confirmation"
                made["latest_charge"] = {"balance_transaction": {"id": "txn_1", "amount": made["amount"], "fee": 1}}
                return self.intents.setdefault(made["id"], form | made)
            case "POST payment_intents/ID/cancel":
                self.intents[object_id]["status"] = "canceled"
                return self.intents[object_id]
            case "GET payment_intents/ID":
                return self.intents[object_id]
            case "GET payment_intents":
                # Two pages, so that Tarifa asks for the second.
                is_first = "starting_after" not in form
                return {"data": list(self.intents.values()) if is_first else [], "has_more": is_first}
            case "GET refunds" | "GET disputes" | "GET webhook_endpoints":
                return {"data": [DISPUTE] if call == "GET disputes" else [], "has_more": False}
            case "POST refunds":
                return REFUND | {"amount": int(form["amount"]), "metadata": form["metadata"]}
        objects = {"checkout": PAGE, "payment_methods": CARD, "disputes": DISPUTE, "customers": {"id": "cus_1"}}
        objects["setup_intents"] = {"status": "succeeded", "payment_method": CARD}
        return objects[re.split("[ /]", call)[1]]


class Call(BaseHTTPRequestHandler):
    server: Recorder

    def do_GET(self) -> None:
        address = urlsplit(self.path)
        body = self.rfile.read(int(self.headers["Content-Length"] or 0)).decode()
        object_id = re.search(r"[a-z]+_\d+|$", address.path)[0]
        call = f"{self.command} {re.sub(r'[a-z]+_\d+', 'ID', address.path.removeprefix('/v1/'))}"
        form = nested(parse_qsl(address.query or body, keep_blank_values=True))
        self.server.requests.append(Request(call, self.headers["Stripe-Version"], form))
        answer = self.server.answer(call, object_id, form)
        self.send_response(400 if "error" in answer else 200)
        self.end_headers()
        self.wfile.write(json.dumps(answer).encode())

    do_POST = do_GET

    def log_message(self, *_: object) -> None:
        pass


@pytest.fixture
def recorder(tarifa: Tarifa) -> Iterator[Recorder]:
    with Recorder() as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        tarifa.environment |= {
            "TARIFA_GATEWAY": "stripe",
            "TARIFA_STRIPE_URL": f"http://127.0.0.1:{server.server_port}",
            "TARIFA_STRIPE_SECRET_KEY": "sk_test_1",
            "TARIFA_STRIPE_NOTICE_SECRET": "whsec_1",
            "TARIFA_CLOCK": "2026-12-01T12:00:00Z",
        }
        yield server
        server.shutdown()


def test_every_request_fits_stripes_types(tarifa: Tarifa, recorder: Recorder) -> None:
    tarifa.run("checklist", "test-gateway")
    tarifa.run("client", "link", ANA)
    tarifa.run("client", "link", ANA, "--pay", "5")
    tarifa.environment["TARIFA_CLOCK"] = "2026-12-01T13:00:00Z"
    tarifa.run("jobs", "run")

    number = tarifa.run("charge", ANA, "--amount", "100", "--description", "Work").decode().strip()
    recorder.refuses_charges = True
    with pytest.raises(AssertionError, match="Not now"):
        tarifa.run("payment", "collect", ANA)
    recorder.refuses_charges = False
    tarifa.run("payment", "collect", ANA)
    tarifa.run("jobs", "run")
    tarifa.run("payment", "compare")

    tarifa.run("credit", number, "--all", "--reason", "Leaving")
    tarifa.run("client", "close", ANA)
    tarifa.run("jobs", "run")
    tarifa.run("client", "close", ANA)
    tarifa.run("jobs", "run")

    assert {request.call for request in recorder.requests} == set(CALLS)
    assert {request.version for request in recorder.requests} == {stripe.api_version}
    assert [fault for call, _, form in recorder.requests for fault in faults(form, CALLS[call], call)] == []


def test_the_check_finds_a_wrong_request() -> None:
    form = nested([("amount", "1.5"), ("capture_method", "later"), ("payment_method_types", "card"), ("sum", "1")])
    assert faults(form, stripe.PaymentIntent.CreateParams, "") == [
        "[currency] is missing",
        "[amount] cannot be '1.5'",
        "[capture_method] cannot be 'later'",
        "[payment_method_types] cannot be 'card'",
        "[sum] is unknown",
    ]
