"""A client's whole life, through nothing but the library that openapi-python-client generates from openapi.json."""

import importlib
import subprocess
import sys
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime
from pathlib import Path
from types import ModuleType
from typing import Any

import pytest
from conftest import Tarifa

# The generator knows neither media type, and hands both over as bytes once it is told to.
GENERATOR_SETTINGS = """
content_type_overrides:
  application/pdf: application/octet-stream
  application/xml: application/octet-stream
"""
PLAN = {
    "kind": "vps",
    "vcpus": 1,
    "ram_gb": 2,
    "capacity_gb": 20,
    "disk_type": "ssd",
    "tariff": "basic",
    "os": "windows",
}


class Panel:
    """Calls the generated functions by name, with one API key."""

    def __init__(self, address: str, key: str) -> None:
        library = importlib.import_module("tarifa_client")
        self.client = library.AuthenticatedClient(address, key, raise_on_unexpected_status=True)

    def attempt(self, operation: str, *path: str, **arguments: object) -> Any:  # noqa: ANN401
        function = importlib.import_module(f"tarifa_client.api.{operation}").sync_detailed
        return function(*path, client=self.client, **arguments)

    def __call__(self, operation: str, *path: str, **arguments: object) -> Any:  # noqa: ANN401
        response = self.attempt(operation, *path, **arguments)
        assert response.status_code < 300, response.content
        return response.content if response.parsed is None else response.parsed


@contextmanager
def serving(tarifa: Tarifa, day: str) -> Iterator[str]:
    tarifa.environment["TARIFA_CLOCK"] = f"{day}T12:00:00Z"
    with tarifa.serving() as address:
        yield address


@contextmanager
def panels(tarifa: Tarifa, day: str, keys: list[str]) -> Iterator[tuple[Panel, Panel]]:
    with serving(tarifa, day) as address:
        shop, staff = (Panel(address, key) for key in keys)
        with shop.client, staff.client:
            yield shop, staff


@pytest.fixture
def models(tarifa: Tarifa, tmp_path: Path) -> Iterator[ModuleType]:
    """Generates the library, and gives its types."""
    with serving(tarifa, "2026-03-01") as address:
        urllib.request.urlretrieve(f"{address}/api/v1/openapi.json", tmp_path / "openapi.json")
    (tmp_path / "generator.yaml").write_text(GENERATOR_SETTINGS)
    options = ["--path=openapi.json", "--config=generator.yaml", "--meta=none", "--output-path=tarifa_client"]
    command = ["openapi-python-client", "generate", "--fail-on-warning", *options]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    sys.path.append(str(tmp_path))
    yield importlib.import_module("tarifa_client.models")
    sys.path.remove(str(tmp_path))


def sign_up_and_order(models: ModuleType, shop: Panel, staff: Panel) -> str:
    """Bo tops up 100.00. Their first order fails, and their second is invoiced: 10.00 and 23% VAT."""
    catalog = {
        "effective_from": "2026-03-01",
        "plans": {"small": PLAN | {"price": "10"}, "huge": PLAN | {"price": "900"}},
        "meters": {"upload": {"kind": "counter", "price": "0.5"}},
    }
    staff("catalog.apply_catalog", body=models.ApplyCatalogBody.from_dict(catalog))
    details = models.NewClient(
        email="bo@example.com", name="Bo", country="PT", external_id="crm-7", payment=models.PaymentTerms.PREPAID
    )
    bo = shop("clients.create_client", body=details).id
    assert "/login/link?token=" in shop("clients.create_sign_in_link", bo).url

    mistyped = models.RecordPayment(reference="B1", received_on="2026-03-01", amount="1000")
    staff("clients.record_payment", bo, body=mistyped)
    staff("payments.void_payment", "B1", body=models.VoidPayment(reason="One zero too many"))
    staff("clients.record_payment", bo, body=models.RecordPayment(reference="B1", received_on="2026-03-01", amount=100))

    def order(plan: str) -> object:
        return models.NewService(ref="web", client=bo, city="Porto", size=models.Size(plan=plan), pending=True)

    refusal = shop.attempt("services.create_service", body=order("huge"), tarifa_client=bo).parsed
    assert (refusal.code, refusal.values["available"]) == (models.ErrorCode.TOO_LITTLE_CREDIT, "100.00")
    shop("services.create_service", body=order("small"), tarifa_client=bo)
    assert shop("clients.get_balance", bo).holds == "12.30"
    staff("services.fail_order", "web", body=models.FailOrder(reason="No capacity"))
    shop("services.create_service", body=order("small"), tarifa_client=bo)
    assert staff("services.activate_order", "web").status == models.ServiceStatus.ACTIVE
    assert shop("services.start_service", "web", tarifa_client=bo).is_running
    assert shop("clients.get_balance", bo).available == "87.70"
    return bo


def use_and_be_billed(models: ModuleType, shop: Panel, staff: Panel, bo: str) -> None:
    """April's term and March's 40 uploads cost 30.00 and VAT. The invoice is reissued, contested and credited."""
    at = datetime(2026, 3, 9, tzinfo=UTC)
    events = [
        models.CloudEvent(name, "panel", "1.0", "upload", data={"value": "20"}, subject="web", time=at) for name in "12"
    ]
    staff("events.send_events", body=events[0])
    assert staff("events.send_events", body=events, prefer="return=representation").duplicates == 1
    (issued,) = staff("closes.close_periods", body=models.ClosePeriods(until=date(2026, 4, 1))).outcomes
    assert issued.total == "36.90"

    shop("clients.change_client", bo, body=models.ClientChange(name="Bo Lda"), tarifa_client=bo)
    staff("clients.change_email", bo, body=models.ChangeEmail(email="bo@lda.example"))
    number = staff("invoices.reissue_invoice", issued.number, body=models.ReissueInvoice(reason="Wrong name")).number
    invoice = shop("invoices.get_invoice", number, tarifa_client=bo)
    assert (invoice.buyer.name, invoice.status, invoice.amount_due) == ("Bo Lda", models.InvoiceStatus.PAID, "0.00")
    assert shop.attempt("invoices.get_invoice_pdf", number, tarifa_client=bo).content.startswith(b"%PDF")
    staff("invoices.send_invoice", number)

    shop("invoices.open_dispute", number, "1", body=models.OpenDispute(message="Too much"), tarifa_client=bo)
    answer = staff("invoices.answer_dispute", number, "1", body=models.AnswerDispute(answer="Sorry", amount="5.00"))
    assert shop("invoices.get_invoice", answer.credit_note).total == "-5.00"
    assert shop("clients.get_balance", bo).balance == "55.80"


def fall_behind_and_leave(models: ModuleType, shop: Panel, staff: Panel, bo: str) -> None:
    """A charge of 61.50 leaves 5.70 due, of which a grant pays 2.00. What they then overpay goes back."""
    charge = staff("clients.charge_client", bo, body=models.ChargeClient(amount="50", description="Moving data"))
    staff("clients.grant_credit", bo, body=models.GrantCredit(amount="2", reason="Goodwill"))
    (unpaid,) = shop("invoices.list_invoices", client_query=bo, status=models.InvoiceStatus.OPEN).data
    assert (unpaid.number, unpaid.amount_due) == (charge.number, "3.70")

    staff("clients.suspend_client", bo, body=models.SuspendClient(reason="Unpaid"))
    assert shop.attempt("services.start_service", "web", tarifa_client=bo).status_code == 422
    staff("clients.record_payment", bo, body=models.RecordPayment(reference="B2", received_on="2026-04-01", amount=10))
    staff("clients.resume_client", bo)
    assert staff("payments.refund_payment", "B2", body=models.RefundPayment(reason="Overpaid")).amount == "6.30"

    shop("services.cancel_service", "web", body=models.Cancellation(at_term_end=True), tarifa_client=bo)
    shop("services.void_cancellation", "web", body=models.VoidCancellation(reason="Stays"), tarifa_client=bo)
    shop("clients.close_account", bo, tarifa_client=bo)


def test_a_clients_whole_life(tarifa: Tarifa, models: ModuleType) -> None:
    keys = [tarifa.run("keys", "create", scope, "--scope", scope).decode().strip() for scope in ("storefront", "admin")]
    with panels(tarifa, "2026-03-01", keys) as (shop, staff):
        bo = sign_up_and_order(models, shop, staff)

    with panels(tarifa, "2026-04-01", keys) as (shop, staff):
        use_and_be_billed(models, shop, staff, bo)
        fall_behind_and_leave(models, shop, staff, bo)

    with panels(tarifa, "2026-05-02", keys) as (shop, staff):
        staff("closes.close_periods", body=models.ClosePeriods(until=date(2026, 5, 1)))
        staff("clients.close_account", bo)
        (client,) = shop("clients.list_clients", external_id="crm-7").data
        assert client.standing == models.Standing.CLOSED
        assert staff("clients.get_personal_data", bo)["profile"][0]["name"] == "Bo Lda"
        assert staff("clients.erase_client", bo).email.endswith("@erased.invalid")

        accounts = {row["account"]: row for row in staff("reports.get_report", "trial_balance")}
        assert accounts["assets:bank"]["debit"] == "103.70"
    tarifa.run("check")
