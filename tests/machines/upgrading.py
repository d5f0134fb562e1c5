"""An installation that an earlier release made upgrades in place, and closes its next month as that release would.

Run it by name, with that release's program in TARIFA_EARLIER and a cluster in TARIFA_CITUS_URL.
"""

import json
import os
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import pytest
from citus import Citus, refuse_commits_in_one_phase
from conftest import Tarifa

LOADED_AT, CLOSED_AT = "2026-12-20T12:00:00Z", "2027-01-01T08:00:00Z"
LINES = """
    SELECT client, service, kind, period_start, period_end, is_correction, amount
    FROM invoice_lines ORDER BY 1, 2, 3, 4, 5, 6, 7"""
TOTALS = "SELECT client, period_end, subtotal, tax, total FROM invoices ORDER BY 1, 2, 3"


@pytest.fixture
def citus() -> Iterator[Citus]:
    with closing(Citus()) as cluster:
        yield cluster


def earlier_demo(folder: Path, citus: Citus | None) -> Tarifa:
    tarifa = Tarifa(folder, "--demo")
    tarifa.command[0] = os.environ["TARIFA_EARLIER"]
    tarifa.environment["TARIFA_CLOCK"] = LOADED_AT
    if citus:
        tarifa.environment["DATABASE_URL"] = citus.new_database()[0]
    tarifa.run("demo", "--load-only")
    if citus:
        url = citus.join(f"{citus.names[-1]}_demo")[0]
        tarifa.run("distribute")
        refuse_commits_in_one_phase(url)
    return tarifa


def documents(tarifa: Tarifa, numbers: list[str]) -> list[bytes]:
    return [tarifa.run("invoice", number, "--format", kind) for number in numbers for kind in ["pdf", "ubl"]]


def close_december(tarifa: Tarifa) -> list[bytes]:
    """Usage arrives first, of which some belongs to a month that is closed."""
    tarifa.environment["TARIFA_CLOCK"] = CLOSED_AT
    service = next(row["service"] for row in tarifa.report("transfers"))
    event = {"specversion": "1.0", "source": "upgrade", "type": "transfer", "subject": service}
    event["data"] = {"direction": "write", "bytes": 3 * 10**12}
    events = [event | {"id": day, "time": f"{day}T10:00:00Z"} for day in ["2026-11-25", "2026-12-25"]]
    tarifa.run("import", "events", "-", given=json.dumps(events))
    tarifa.run("close", "--until", "2027-01-01")
    return [tarifa.run("sql", "--csv", query) for query in [LINES, TOTALS, "TABLE trial_balance ORDER BY 1"]]


@pytest.mark.parametrize("is_distributed", [False, True])
def test_an_upgraded_installation_closes_its_next_month(citus: Citus, tmp_path: Path, is_distributed: bool) -> None:
    left_alone = earlier_demo(tmp_path / "left-alone", None)
    upgraded = earlier_demo(tmp_path / "upgraded", citus if is_distributed else None)
    numbers = [row["number"] for row in upgraded.report("invoices") if row["kind"] != "carried_over"]
    issued = documents(upgraded, numbers)
    upgraded.run("backup", str(tmp_path / "by-earlier.sql.gz"))

    upgraded.command[0] = os.environ["TARIFA_BINARY"]
    upgraded.run("backup", str(tmp_path / "by-this.sql.gz"))
    for backup in tmp_path.glob("*.sql.gz"):
        restored = Tarifa(tmp_path / f"from-{backup.name}")
        restored.run("restore", str(backup))
        assert documents(restored, numbers[-2:]) == issued[-4:]
    assert b"BROKEN" not in upgraded.run("check")
    assert documents(upgraded, numbers) == issued
    assert close_december(upgraded) == close_december(left_alone)
    assert len(upgraded.report("invoices")) > len(numbers) > 20
    upgraded.run("jobs", "run")
    assert b"BROKEN" not in upgraded.run("check")
