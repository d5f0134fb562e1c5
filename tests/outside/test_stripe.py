"""localstripe, an independent fake of Stripe, answers the calls that it has. It has no Checkout."""

import hmac
import json
import subprocess
import sys
import time
import urllib.parse
import urllib.request
from collections.abc import Callable, Iterator
from typing import Any

import pytest
from conftest import Tarifa, eventually, free_port

# Its own command line would listen on every interface, and keep its data in a shared file.
HOST = """
import sys
from aiohttp import web
from localstripe import resources, server
resources.Store.dump_to_disk = lambda store: None
web.run_app(server.app, host="127.0.0.1", port=int(sys.argv[1]), print=lambda _: print(flush=True))
"""
type Stripe = Callable[..., dict[str, Any]]


@pytest.fixture
def stripe(tarifa: Tarifa) -> Iterator[Stripe]:
    port = free_port()

    def call(path: str, form: dict[str, str] | None = None) -> dict[str, Any]:
        body = None if form is None else urllib.parse.urlencode(form).encode()
        request = urllib.request.Request(f"http://127.0.0.1:{port}{path}", body, {"Authorization": "Bearer sk_test_1"})
        with urllib.request.urlopen(request) as response:
            return json.loads(response.read() or "{}")

    tarifa.environment |= {
        "TARIFA_GATEWAY": "stripe",
        "TARIFA_STRIPE_URL": f"http://127.0.0.1:{port}",
        "TARIFA_STRIPE_SECRET_KEY": "sk_test_1",
        "TARIFA_STRIPE_NOTICE_SECRET": "whsec_1",
    }
    with subprocess.Popen([sys.executable, "-c", HOST, str(port)], stdout=subprocess.PIPE) as fake:
        try:
            fake.stdout.readline()
            yield call
        finally:
            fake.terminate()


def add_card(tarifa: Tarifa, stripe: Stripe, site: str, number: str) -> None:
    """Does what Checkout would, and sends the notice that localstripe does not."""
    # Creating the customer succeeds, and only then is Checkout found missing.
    subprocess.run([*tarifa.command, "client", "link", "ana@example.com"], env=tarifa.environment, capture_output=True)
    (customer,) = stripe("/v1/customers")["data"]
    card = {"card[number]": number, "card[exp_month]": "12", "card[exp_year]": "2090", "card[cvc]": "123"}
    method = stripe("/v1/payment_methods", {"type": "card"} | card)["id"]
    stripe(f"/v1/payment_methods/{method}/attach", {"customer": customer["id"]})
    setup = stripe("/v1/setup_intents", {"customer": customer["id"], "payment_method_types[]": "card"})
    stripe(
        f"/v1/setup_intents/{setup['id']}/confirm", {"payment_method": method, "client_secret": setup["client_secret"]}
    )

    body = json.dumps({"type": "setup_intent.succeeded", "data": {"object": {"id": setup["id"]}}})
    signed_at = int(time.time())
    signature = hmac.new(b"whsec_1", f"{signed_at}.{body}".encode(), "sha256").hexdigest()
    headers = {"Stripe-Signature": f"t={signed_at},v1={signature}"}
    urllib.request.urlopen(urllib.request.Request(f"{site}/gateway/notices", body.encode(), headers)).close()


def test_a_decline_a_charge_a_signed_notice_and_a_refund(tarifa: Tarifa, stripe: Stripe) -> None:
    def attempts() -> list[str]:
        return [attempt["state"] for attempt in tarifa.report("charge_attempts")]

    with tarifa.running("serve", "--port", "0") as announcement:
        site = announcement.removeprefix("Tarifa is at ")
        stripe("/_config/webhooks/tarifa", {"url": f"{site}/gateway/notices", "secret": "whsec_1"})
        number = tarifa.run("charge", "ana@example.com", "--amount", "100", "--description", "Work").decode().strip()

        add_card(tarifa, stripe, site, "4000000000000341")
        eventually(lambda: attempts() == ["failed"])
        add_card(tarifa, stripe, site, "4242424242424242")
        eventually(lambda: attempts() == ["failed", "succeeded"])
        paid = [intent for intent in stripe("/v1/payment_intents")["data"] if intent["status"] == "succeeded"]
        assert [intent["amount"] for intent in paid] == [12300]

        # Only localstripe's own signed notice can tell Tarifa of this one.
        top_up = {key: paid[0][key] for key in ("currency", "customer", "payment_method")}
        stripe("/v1/payment_intents", top_up | {"amount": "500", "confirm": "true", "metadata[tarifa_key]": "top-up"})
        eventually(lambda: tarifa.report("balances")[0]["balance"] == "5.00")

        tarifa.run("credit", number, "--amount", "23", "--reason", "Outage")
        tarifa.run("payment", "refund", paid[0]["id"], "--amount", "23", "--reason", "Asked")
        eventually(lambda: tarifa.report("refunds")[0]["state"] == "succeeded")
        assert [refund["amount"] for refund in stripe("/v1/refunds")["data"]] == [2300]
        assert not [job for job in tarifa.report("jobs") if job["last_error"]]
