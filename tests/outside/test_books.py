"""hledger reads the journal, and focus-validator the cost export."""

import csv
import io
import re
import subprocess
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal
from importlib.resources import files
from pathlib import Path

from conftest import Tarifa

# Rules of focus-validator that fail valid data. docs/reports.md gives the reasons.
WRONG_FOCUS_RULES = {"InvoiceId-C-004-C", "EffectiveCost-C-005-C", "BillingAccountName-C-002-M"}


def balances(journal: bytes, *arguments: str) -> dict[str, Decimal]:
    command = ["hledger", "--file=-", "--strict", "balance", "--no-total", "--output-format=csv", *arguments]
    table = subprocess.run(command, input=journal, capture_output=True, check=True, env={"LANG": "C.UTF-8"}).stdout
    rows = csv.DictReader(io.StringIO(table.decode()))
    return {row["account"]: Decimal(row["balance"].removesuffix(" EUR")) for row in rows}


def not_zero(trial_balance: list[dict[str, str]]) -> dict[str, Decimal]:
    rows = [row for row in trial_balance if row["debit"] != row["credit"]]
    return {row["account"]: Decimal(row["debit"]) - Decimal(row["credit"]) for row in rows}


def test_hledger_finds_the_same_balances_at_each_months_end(demo: Tarifa) -> None:
    journal = demo.run("export", "journal")
    for month in range(7, 13):
        first_day = date(2026, month, 1)
        accounts = not_zero(demo.report("trial_balance", "--as-of", str(first_day - timedelta(days=1))))
        assert balances(journal, f"--end={first_day}") == accounts
    assert len(accounts) >= 7


def test_hledger_finds_the_same_balances(demo: Tarifa) -> None:
    journal, accounts = demo.run("export", "journal"), not_zero(demo.report("trial_balance"))
    assert len(accounts) >= 7
    assert balances(journal) == accounts

    clients = {row["client"]: -Decimal(row["balance"]) for row in demo.report("balances")}
    for client, owed in clients.items():
        assert sum(balances(journal, "receivable", "client-credit", f"tag:client={client}").values()) == owed


def test_focus_validator_accepts_the_export(demo: Tarifa, tmp_path: Path) -> None:
    (tmp_path / "focus.csv").write_bytes(demo.run("export", "focus"))
    # It looks for its rules under the working folder, and exits 0 even when they fail.
    (tmp_path / "focus_validator").symlink_to(str(files("focus_validator")))
    command = ["focus-validator", "--data-file=focus.csv", "--validate-version=1.2", "--block-download"]
    verdicts = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert len(re.findall(r": PASS", verdicts)) > 100
    assert set(re.findall(r"(\S+): FAIL", verdicts)) == WRONG_FOCUS_RULES


def test_focus_costs_add_up_exactly(demo: Tarifa) -> None:
    billed: Counter[str] = Counter()
    for row in demo.report("focus"):
        billed[row["InvoiceId"]] += Decimal(row["BilledCost"])
        assert row["ResourceName"] == row["ResourceId"]
        assert (bool(row["ResourceType"]), bool(row["SkuPriceId"])) == (bool(row["ResourceId"]), bool(row["SkuId"]))
        if row["ListUnitPrice"]:
            assert Decimal(row["ListUnitPrice"]) * Decimal(row["PricingQuantity"]) == Decimal(row["ListCost"])
    assert dict(billed) == {invoice["number"]: Decimal(invoice["total"]) for invoice in demo.report("invoices")}
