"""Tarifa on a Citus cluster. Run by name, since it needs one: `scripts/test-machines tests/machines/on_citus.py`."""

import csv
import json
import re
import subprocess
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir, closing
from datetime import datetime
from decimal import Decimal
from html import unescape
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
import requests
from citus import Citus, refuse_commits_in_one_phase
from conftest import CASE, Tarifa, eventually
from faults import SEEDS, trade_through
from flaky_stripe import FlakyStripe
from postgres import program, query
from provider import CATALOG, Provider
from rabbit import Rabbit

CASES = sorted(steps.parent for steps in CASE.parent.glob("*/steps"))
USAGE = ["events", "imported_sessions", "transfers", "sessions", "levels"]
GAUGE = "{effective_from: 2020-01-01, meters: {seats: {kind: gauge, per: month, price: 31}}}"


@pytest.fixture
def citus() -> Iterator[Citus]:
    with closing(Citus()) as cluster:
        yield cluster


def distributed(folder: Path, url: str) -> Tarifa:
    tarifa = Tarifa(folder)
    tarifa.environment["DATABASE_URL"] = url
    assert b"now on the workers" in tarifa.run("distribute")
    refuse_commits_in_one_phase(url)
    return tarifa


def amounts(lines: list[dict[str, str]]) -> dict[tuple[str, ...], Decimal]:
    sums: Counter[tuple[str, ...]] = Counter()
    for line in lines:
        sums[line["service"], line["period_start"], line["period_end"], line["kind"]] += Decimal(line["amount"])
    return {key: amount for key, amount in sums.items() if amount}


def rows_by_worker(url: str, table: str) -> list[int]:
    counts = f"run_command_on_placements('shards.{table}', 'SELECT count(*) FROM %s')"
    return list(map(int, query(url, f"SELECT sum(result::bigint) FROM {counts} GROUP BY nodename, nodeport")))


def load_case(tarifa: Tarifa, *kinds: str) -> None:
    with chdir(CASE):
        tarifa.run("catalog", "apply", "catalog.yaml")
        for kind in ["clients", "services", *kinds]:
            tarifa.run("import", kind, f"{kind}.csv")


def load_a_metered_service(tarifa: Tarifa) -> None:
    tarifa.run("catalog", "apply", "-", given=CATALOG)
    tarifa.run("import", "clients", "-", given="email,name,country\nana@example.com,Ana,PT")
    service = "api,ana@example.com,metered,Lab,2026-01-01"
    tarifa.run("import", "services", "-", given=f"ref,client,kind,city,started_at\n{service}")


def refusal(tarifa: Tarifa, *arguments: str) -> str:
    done = subprocess.run([*tarifa.command, *arguments], env=tarifa.environment, capture_output=True, text=True)
    assert done.returncode == 1
    return done.stderr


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
    assert any(any(rows_by_worker(url, table)) for table in USAGE)
    tarifa.run("check")


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_is_lost_or_doubled(citus: Citus, tmp_path: Path, seed: int) -> None:
    url, *workers = citus.new_database()

    def end_the_workers_sessions() -> None:
        sessions = "pg_stat_activity WHERE datname = current_database() AND application_name LIKE 'citus_internal%'"
        # Many times, since Citus words the loss differently at each step of a transaction.
        for worker in workers * 30:
            query(worker, f"SELECT pg_terminate_backend(pid) FROM {sessions}")

    with closing(Rabbit(tmp_path / "rabbit")) as rabbit, closing(FlakyStripe(seed)) as stripe:
        provider = Provider(distributed(tmp_path, url), [url, url], rabbit, stripe, seed)
        trade_through(provider, {"workers' sessions ended": end_the_workers_sessions})
    for table in ["events", "sessions", "transfers"]:
        assert all(rows_by_worker(url, table))


def test_a_close_bills_an_event_whose_commit_was_cut_short(citus: Citus, tmp_path: Path) -> None:
    url, *workers = citus.new_database()
    tarifa = distributed(tmp_path, url)
    load_a_metered_service(tarifa)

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
        kind = re.sub(r"(?<!services/)\b\d+|\?(?!tab=).*", "", address)
        if address in pages or kinds[kind] == 3 or re.search(r"audit|security|pdf$|xlsx", address):
            continue
        kinds[kind] += 1
        answer = browser.get(site + address)
        assert answer.ok, address
        pages[address] = re.sub(r"<input type=\"hidden\"[^>]*>", "", answer.text.replace(site, ""))
        if address.endswith("personal-data"):
            # Its records have no order, and its activity gains each sign-in.
            pages[address] = str(sorted(line.rstrip(",]") for line in answer.text.split('"activity"')[0].splitlines()))
        elif re.match(r"/admin/clients/\d+\?tab=timeline", address):
            # Each export of personal data, which this walk makes too, adds a line there.
            pages[address] = ""
        if not addresses:
            waiting += map(unescape, re.findall(r"href=\"(/[^\"#]*)", answer.text))
            waiting += [address.split("?")[0] + tab for tab in re.findall(r"href=\"(\?tab=[\w-]+)\"", answer.text)]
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

    sharded = [*USAGE, "invoice_files"]

    with demo.running("serve", "--port", "0") as announcement:
        site = announcement.removeprefix("Tarifa is at ")
        before = {email: pages_of(site, email) for email in ["studio@example.com", "admin@example.com"]}
        # Opening a document can store its file, so they are counted after that.
        counts = [int(query(url, f"SELECT count(*) FROM {table}")[0]) for table in sharded]
        demo.run("distribute")
        for email, pages in before.items():
            assert len(pages) > 30 and pages_of(site, email, list(pages)) == pages
    assert [demo.run(*reading) for reading in readings] == tables
    assert [sum(rows_by_worker(url, table)) for table in sharded] == counts and all(counts)
    assert query(url, "SELECT count(DISTINCT colocation_id) FROM citus_tables") == ["1"]

    query(url, "UPDATE installed_sql SET digest = 'of an earlier release'")
    demo.run("check")
    query(url, "CALL alter_usage_table('invoice_files', 'ADD CONSTRAINT is_known CHECK (format IS NOT NULL)')")
    kept = {"events": "value", "transfers": "bytes", "imported_sessions": "closed_at", "invoice_files": "content"}
    for table, column in kept.items():
        for change in ["DELETE FROM {}", "TRUNCATE {}", f"UPDATE {{}} SET {column} = NULL"]:
            with pytest.raises(subprocess.CalledProcessError) as failure:
                query(url, change.format(f"shards.{table}"))
            assert "never changes" in failure.value.stderr


def test_imported_facts_are_guarded_and_mended_as_on_one_machine(citus: Citus, tmp_path: Path) -> None:
    url = citus.new_database()[0]
    both = [distributed(tmp_path, url), Tarifa(tmp_path / "plain")]
    session, transfer = (next(csv.DictReader((CASE / f"{kind}.csv").open())) for kind in ["sessions", "transfers"])
    amend_session = ["amend", "session", session["service"], session["opened_at"], "--reason", "Wrong"]
    refusals = []
    for tarifa in both:
        load_case(tarifa, "sessions", "transfers")
        tarifa.run("close", "--until", "2026-04-01")
        refusals.append([refusal(tarifa, *amend_session, end, "2026-02-01") for end in ["--opened-at", "--closed-at"]])
        tarifa.run(*amend_session, "--closed-at", session["opened_at"])
        tarifa.run("void", "transfer", transfer["service"], transfer["id"], "--reason", "Doubled")
        tarifa.run("close", "--until", "2026-05-01")
        tarifa.run("check")
    assert refusals[0] == refusals[1]
    for name in ["sessions", "transfers", "invoice_lines"]:
        assert both[0].report(name) == both[1].report(name)
    assert any(line["corrects"] for line in both[0].report("invoice_lines"))


def test_of_two_changes_to_one_fact_the_later_is_refused(citus: Citus, tmp_path: Path) -> None:
    url = citus.new_database()[0]
    tarifa = distributed(tmp_path, url)
    load_case(tarifa, "transfers")
    transfer = tarifa.report("transfers")[0]
    waiting = "SELECT count(*) FROM citus_lock_waits"
    psql = [program("psql"), url, "--no-psqlrc"]
    with subprocess.Popen(psql, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1) as first:
        first.stdin.write("BEGIN; UPDATE transfers SET void_reason = 'First';\n")
        assert first.stdout.readline() == "BEGIN\n" and first.stdout.readline().startswith("UPDATE")
        with ThreadPoolExecutor() as threads:
            void = ["void", "transfer", transfer["service"], transfer["id"], "--reason", "Second"]
            second = threads.submit(refusal, tarifa, *void)
            eventually(lambda: query(url, waiting) != ["0"])
            first.communicate("COMMIT;")
    assert "has just changed" in second.result()
    assert {transfer["void_reason"] for transfer in tarifa.report("transfers")} == {"First"}


def test_one_statement_cannot_both_add_and_change_facts(citus: Citus, tmp_path: Path) -> None:
    url = citus.new_database()[0]
    tarifa = distributed(tmp_path, url)
    load_case(tarifa, "transfers")
    before = tarifa.report("transfers")
    columns = "client_id, service_id, at, direction, bytes"
    add = f"INSERT INTO transfers (id, {columns}) SELECT id || ' again', {columns} FROM transfers"
    change = "UPDATE transfers SET void_reason = 'Doubled' WHERE id NOT LIKE '% again'"
    for both in [f"WITH added AS ({add}) {change}", f"WITH voided AS ({change}) {add}"]:
        with pytest.raises(subprocess.CalledProcessError) as failure:
            query(url, both)
        assert "a statement of its own" in failure.value.stderr
    assert tarifa.report("transfers") == before

    query(url, f"BEGIN; {add}; {change}; COMMIT")
    assert Counter(row["void_reason"] for row in tarifa.report("transfers")) == {
        "": len(before),
        "Doubled": len(before),
    }


def test_an_event_keeps_its_text(citus: Citus, tmp_path: Path) -> None:
    both = [distributed(tmp_path, citus.new_database()[0]), Tarifa(tmp_path / "plain")]
    event = json.loads(as_events("transfers", CASE / "transfers.csv").splitlines()[0])
    texts = ["it's", "back\\slash\\", "100%s", "$1 $insert$", "NULL", "'), ('", "São 東京"]
    events = [event | {"source": text, "id": text, "data": event["data"] | {"file_name": text}} for text in texts]
    for tarifa in both:
        load_case(tarifa)
        for _ in range(2):
            tarifa.run("import", "events", "-", given="\n".join(map(json.dumps, events)))
    stored, expected = (sorted(map(str, tarifa.report("transfers"))) for tarifa in both)
    assert stored == expected and len(stored) == len(texts)


def test_a_large_batch_with_repeats_stores_only_what_is_new(citus: Citus, tmp_path: Path) -> None:
    tarifa = distributed(tmp_path, citus.new_database()[0])
    tarifa.run("catalog", "apply", "-", given=CATALOG)
    clients = [f"c{number}@example.com" for number in range(40)]
    tarifa.run("import", "clients", "-", given="\n".join(["email,name,country", *(f"{c},C,PT" for c in clients)]))
    services = (f"s{number},{client},metered,Lab,2026-01-01" for number, client in enumerate(clients))
    tarifa.run("import", "services", "-", given="\n".join(["ref,client,kind,city,started_at", *services]))
    common = {"specversion": "1.0", "source": "lab", "type": "calls", "time": "2026-01-10T00:00:00Z"}
    events = [json.dumps(common | {"id": str(n), "subject": f"s{n % 40}", "data": {"value": 100}}) for n in range(900)]

    for batch, new in [(events[:300], 300), (events[299:600], 300), (events, 300), (events, 0)]:
        said = tarifa.run("import", "events", "-", given="\n".join(batch))
        assert f"{new} events accepted, 0 held, {len(batch) - new} already known".encode() in said
    tarifa.run("close", "--until", "2026-02-01")
    assert sum(Decimal(invoice["subtotal"]) for invoice in tarifa.report("invoices")) == 900
    tarifa.run("check")


def test_a_gauge_is_billed_without_its_voided_events(citus: Citus, tmp_path: Path) -> None:
    tarifa = distributed(tmp_path, citus.new_database()[0])
    common = {"specversion": "1.0", "source": "lab", "subject": "api"}
    given = [("seats", "01", 5), ("seats", "20", 2), ("seats", "10", 9), ("calls", "05", 700)]
    load_a_metered_service(tarifa)
    tarifa.run("catalog", "apply", "-", given=GAUGE)
    for meter, day, value in given:
        event = common | {"id": day, "type": meter, "time": f"2026-01-{day}T00:00:00Z", "data": {"value": value}}
        tarifa.run("import", "events", "-", given=json.dumps(event))
    for day in ["10", "05"]:
        tarifa.run("void", "event", "api", "lab", day, "--reason", "Wrong")
    tarifa.run("close", "--until", "2026-02-01")
    assert [invoice["subtotal"] for invoice in tarifa.report("invoices")] == [f"{5 * 19 + 2 * 12}.00"]
    tarifa.run("check")


def test_a_late_level_from_a_pending_order_corrects_its_invoice(citus: Citus, tmp_path: Path) -> None:
    tarifa = distributed(tmp_path, citus.new_database()[0])
    load_a_metered_service(tarifa)
    tarifa.run("catalog", "apply", "-", given=GAUGE)

    def set_seats(time: str, value: int) -> None:
        event = {"specversion": "1.0", "source": "lab", "subject": "new", "id": time, "type": "seats"}
        tarifa.run("import", "events", "-", given=json.dumps(event | {"time": time, "data": {"value": value}}))

    tarifa.environment["TARIFA_CLOCK"] = "2026-01-21T12:00:00Z"
    tarifa.run("order", "new", "--client=ana@example.com", "--kind=metered", "--city=Lab", "--pending")
    tarifa.environment["TARIFA_CLOCK"] = "2026-01-22T00:00:00Z"
    set_seats("2026-01-21T13:00:00Z", 5)
    tarifa.run("activate", "new")
    tarifa.environment["TARIFA_CLOCK"] = "2026-03-01T12:00:00Z"
    tarifa.run("close", "--until", "2026-02-01")
    set_seats("2026-01-21T14:00:00Z", 2)
    tarifa.run("close", "--until", "2026-03-01")
    # Ten days of five seats. Then a month of two, less the three too many in those days.
    assert [invoice["subtotal"] for invoice in tarifa.report("invoices")] == ["50.00", f"{2 * 31 - 3 * 10}.00"]
    tarifa.run("check")


def test_an_erasure_reaches_the_workers(citus: Citus, tmp_path: Path) -> None:
    tarifa = distributed(tmp_path, citus.new_database()[0])
    load_case(tarifa, "transfers")
    tarifa.run("import", "events", "-", given=as_events("transfers", CASE / "transfers.csv"))
    for service in tarifa.report("services"):
        tarifa.run("cancel", service["service"], "--at", "2026-04-02")
    tarifa.run("close", "--until", "2026-05-01")
    for invoice in tarifa.report("invoices"):
        tarifa.run("write-off", invoice["number"], "--reason", "Gone")
    assert [row["file_name"] for row in tarifa.report("transfers") if row["id"] == "t1"] == ["backup.tar"] * 2
    for step in ["close", "erase"]:
        tarifa.run("client", step, "ines@example.com")
    assert "backup.tar" not in str(tarifa.report("transfers"))
    tarifa.run("check")


def test_a_backup_restores_as_a_plain_installation(citus: Citus, tmp_path: Path) -> None:
    url = citus.new_database()[0]
    tarifa, backup = distributed(tmp_path, url), str(tmp_path / "backup.sql.gz")
    load_case(tarifa, "sessions", "transfers")
    tarifa.run("import", "events", "-", given=as_events("transfers", CASE / "transfers.csv"))
    tarifa.run("close", "--until", "2026-04-01")
    tarifa.run("invoice", tarifa.report("invoices")[0]["number"], "--format", "pdf")
    tarifa.run("backup", backup)
    assert "restore into an empty one" in refusal(tarifa, "restore", backup)

    plain, new, on_citus = (Tarifa(tmp_path / name) for name in ["plain", "new", "on Citus"])
    on_citus.environment["DATABASE_URL"] = citus.new_database()[0]
    for restored in [plain, on_citus]:
        restored.run("restore", backup)
        for name in ["events", "sessions", "transfers", "invoice_lines"]:
            assert restored.report(name) == tarifa.report(name) != []
        restored.run("check")
    assert b"now on the workers" in on_citus.run("distribute")
    assert on_citus.report("transfers") == tarifa.report("transfers")

    rules = """
        SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal
        UNION ALL SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint WHERE contype = 'f'
        ORDER BY 1"""
    new.run("report", "invoices")
    with plain.running("database") as restored_url, new.running("database") as new_url:
        assert query(restored_url, rules) == query(new_url, rules)
        assert query(restored_url, "TABLE invoice_files") == query(url, "TABLE invoice_files") != []
