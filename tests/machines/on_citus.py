"""Tarifa on a Citus cluster. Run by name, since it needs one: `scripts/test-machines tests/machines/on_citus.py`."""

import csv
import json
import re
import subprocess
from collections import Counter
from collections.abc import Iterator
from contextlib import chdir, closing
from datetime import datetime
from decimal import Decimal
from html import unescape
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
import requests
from citus import Citus
from conftest import CASE, Tarifa
from faults import SEEDS, trade_through
from flaky_stripe import FlakyStripe
from postgres import query
from provider import CATALOG, Provider
from rabbit import Rabbit

CASES = sorted(steps.parent for steps in CASE.parent.glob("*/steps"))


@pytest.fixture
def citus() -> Iterator[Citus]:
    with closing(Citus()) as cluster:
        yield cluster


def distributed(folder: Path, url: str) -> Tarifa:
    tarifa = Tarifa(folder)
    tarifa.environment["DATABASE_URL"] = url
    assert b"now on the workers" in tarifa.run("distribute")
    return tarifa


def amounts(lines: list[dict[str, str]]) -> dict[tuple[str, ...], Decimal]:
    sums: Counter[tuple[str, ...]] = Counter()
    for line in lines:
        sums[line["service"], line["period_start"], line["period_end"], line["kind"]] += Decimal(line["amount"])
    return {key: amount for key, amount in sums.items() if amount}


def events_by_worker(url: str) -> list[str]:
    counts = "run_command_on_placements('shards.events', 'SELECT count(*) FROM %s')"
    return query(url, f"SELECT sum(result::bigint) FROM {counts} GROUP BY nodename, nodeport")


def as_events(kind: str, file: Path) -> str:
    """A file of sessions or transfers, as the platform would have reported it."""
    stated = re.findall(r"time_zone: (\S+)", file.with_name("catalog.yaml").read_text())
    zone = ZoneInfo(next(iter(stated), "UTC"))

    def instant(written: str) -> str:
        moment = datetime.fromisoformat(written)
        return moment.replace(tzinfo=moment.tzinfo or zone).isoformat()

    events = []
    for row in csv.DictReader(file.read_text().splitlines()):
        common = {"specversion": "1.0", "source": row["service"], "subject": row["service"]}
        if kind == "transfers":
            data = {name: row[name] for name in ["direction", "bytes", "file_name"] if row.get(name)}
            events.append(common | {"id": row["id"], "type": "transfer", "time": instant(row["at"]), "data": data})
            continue
        for name, at in [("instance.started", row["opened_at"]), ("instance.stopped", row["closed_at"])]:
            if at:
                events.append(common | {"id": f"{name} {row['opened_at']}", "type": name, "time": instant(at)})
    return "\n".join(map(json.dumps, events))


@pytest.mark.parametrize("usage", ["imported", "as events"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_case_is_billed_to_the_cent(citus: Citus, tmp_path: Path, case: Path, usage: str) -> None:
    url = citus.new_database()[0]
    tarifa = distributed(tmp_path, url)
    with chdir(case):
        for step in Path("steps").read_text().splitlines():
            match step.split():
                case ["import", "sessions" | "transfers" as kind, file] if usage == "as events":
                    tarifa.run("import", "events", "-", given=as_events(kind, Path(file)))
                case words if not step.startswith("#"):
                    tarifa.run(*words)
        expected = list(csv.DictReader(Path("expected.csv").read_text().splitlines()))
    assert amounts(tarifa.report("invoice_lines")) == amounts(expected)
    assert usage == "imported" or set(events_by_worker(url)) != {"0"}
    tarifa.run("check")


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_is_lost_or_doubled(citus: Citus, tmp_path: Path, seed: int) -> None:
    url, *workers = citus.new_database()

    def end_the_workers_sessions() -> None:
        sessions = "pg_stat_activity WHERE datname = current_database() AND application_name LIKE 'citus_internal%'"
        for worker in workers:
            query(worker, f"SELECT pg_terminate_backend(pid) FROM {sessions}")

    with closing(Rabbit(tmp_path / "rabbit")) as rabbit, closing(FlakyStripe(seed)) as stripe:
        provider = Provider(distributed(tmp_path, url), [url, url], rabbit, stripe, seed)
        trade_through(provider, {"workers' sessions ended": end_the_workers_sessions})
    assert "0" not in events_by_worker(url)


def test_a_close_bills_an_event_whose_commit_was_cut_short(citus: Citus, tmp_path: Path) -> None:
    url, *workers = citus.new_database()
    tarifa = distributed(tmp_path, url)
    tarifa.run("catalog", "apply", "-", given=CATALOG)
    tarifa.run("import", "clients", "-", given="email,name,country\nana@example.com,Ana,PT")
    service = "api,ana@example.com,metered,Lab,2026-01-01"
    tarifa.run("import", "services", "-", given=f"ref,client,kind,city,started_at\n{service}")

    # What a crash leaves between the two phases: committed on the coordinator, and only prepared on the worker.
    placement = """
        SELECT shardid, groupid, nodename, nodeport
        FROM pg_dist_placement JOIN pg_dist_node USING (groupid)
        WHERE shardid = get_shard_id_for_distribution_column('shards.events', 1)"""
    shard, group, *node = query(url, placement)[0].split("|")
    meter = query(url, "SELECT id FROM meters")[0]
    prepare = f"""
        BEGIN;
        INSERT INTO shards.events_{shard}
            (client_id, service_id, at, digest, meter_id, recorded_in, source, id, action, value)
        VALUES (1, 1, '2026-01-10', 0, {meter}, 1, 'platform', 'e1', 'count', 700);
        PREPARE TRANSACTION 'citus_0_1_1_0'"""
    query(workers[citus.workers.index(node)], prepare)
    query(url, f"INSERT INTO service_meters VALUES (1, 1, {meter})")
    query(url, f"INSERT INTO pg_dist_transaction VALUES ({group}, 'citus_0_1_1_0')")

    close = ["close", "--until", "2026-02-01"]
    subprocess.run([*tarifa.command, *close], env=tarifa.environment, capture_output=True)
    query(url, "SELECT recover_prepared_transactions()")
    tarifa.run(*close)
    assert [invoice["subtotal"] for invoice in tarifa.report("invoices")] == ["7.00"]


def pages_of(site: str, email: str, addresses: list[str] | None = None) -> dict[str, str]:
    """The text at those addresses, or else at every link, up to three of each kind."""
    browser, pages, kinds = requests.Session(), {}, Counter[str]()
    home = browser.post(f"{site}/login", data={"email": email, "password": "Demo-2026!"}).url.removeprefix(site)
    waiting = list(addresses or [home])
    while waiting:
        address = waiting.pop(0)
        kind = re.sub(r"(?<!services/)\b\d+|\?.*", "", address)
        if address in pages or kinds[kind] == 3 or re.search(r"audit|security|pdf$|xlsx", address):
            continue
        kinds[kind] += 1
        answer = browser.get(site + address)
        assert answer.ok, address
        pages[address] = re.sub(r"<input type=\"hidden\"[^>]*>", "", answer.text.replace(site, ""))
        if address.endswith("personal-data"):
            # Its records have no order, and its activity gains each sign-in.
            pages[address] = str(sorted(line.rstrip(",]") for line in answer.text.split('"activity"')[0].splitlines()))
        if not addresses:
            waiting += map(unescape, re.findall(r"href=\"(/[^\"#]*)", answer.text))
    return pages


def test_the_demo_reads_the_same_once_it_is_distributed(citus: Citus, tmp_path: Path) -> None:
    demo = Tarifa(tmp_path, "--demo")
    demo.environment |= {"DATABASE_URL": citus.new_database()[0], "TARIFA_CLOCK": "2026-12-20T12:00:00Z"}
    demo.run("demo", "--load-only")
    url = citus.join(f"{citus.names[0]}_demo")[0]
    demo.run("jobs", "run")
    reports = set(query(url, "SELECT viewname FROM pg_views WHERE schemaname = 'reports'")) - {"audit_log", "jobs"}
    readings = [["report", name] for name in reports] + [
        ["sql", f"TABLE {name}"] for name in reports if "events" in name
    ]
    tables = [demo.run(*reading) for reading in readings]

    with demo.running("serve", "--port", "0") as announcement:
        site = announcement.removeprefix("Tarifa is at ")
        before = {email: pages_of(site, email) for email in ["studio@example.com", "admin@example.com"]}
        demo.run("distribute")
        for email, pages in before.items():
            assert len(pages) > 30 and pages_of(site, email, list(pages)) == pages
    assert [demo.run(*reading) for reading in readings] == tables
    assert sum(map(int, events_by_worker(url))) == len(demo.report("events")) > 0

    query(url, "UPDATE installed_sql SET digest = 'of an earlier release'")
    demo.run("check")
    for change in ["DELETE FROM shards.events", "UPDATE shards.events SET value = 0", "TRUNCATE shards.events"]:
        with pytest.raises(subprocess.CalledProcessError):
            query(url, change)


def test_an_erasure_reaches_the_workers_and_a_backup_restores_on_one_machine(citus: Citus, tmp_path: Path) -> None:
    tarifa = distributed(tmp_path, citus.new_database()[0])
    with chdir(CASE):
        tarifa.run("catalog", "apply", "catalog.yaml")
        for kind in ["clients", "services"]:
            tarifa.run("import", kind, f"{kind}.csv")
        tarifa.run("import", "events", "-", given=as_events("transfers", Path("transfers.csv")))
    for service in tarifa.report("services"):
        tarifa.run("cancel", service["service"], "--at", "2026-04-02")
    tarifa.run("close", "--until", "2026-05-01")
    for invoice in tarifa.report("invoices"):
        tarifa.run("write-off", invoice["number"], "--reason", "Gone")
    assert "backup.tar" in str(tarifa.report("events"))
    for step in ["close", "erase"]:
        tarifa.run("client", step, "ines@example.com")
    assert "backup.tar" not in str(tarifa.report("events"))
    tarifa.run("backup", str(tmp_path / "backup.sql.gz"))

    plain = Tarifa(tmp_path / "plain")
    plain.run("restore", str(tmp_path / "backup.sql.gz"))
    for name in ["events", "invoice_lines"]:
        assert plain.report(name) == tarifa.report(name) != []
    plain.run("check")
