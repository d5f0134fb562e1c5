"""Several servers on one database, behind PgBouncer, with reports on a replica."""

import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
import requests
from conftest import CASE, Tarifa, eventually
from postgres import PgBouncer, Postgres, query

PASSWORD = "Correct horse 9!"


@pytest.fixture
def primary() -> Iterator[Postgres]:
    with closing(Postgres()) as database:
        yield database


def billing_a_month(folder: Path, url: str) -> Tarifa:
    tarifa = Tarifa(folder)
    tarifa.environment |= {"DATABASE_URL": url, "TARIFA_CLOCK": "2026-04-02T00:00:00Z"}
    tarifa.run("catalog", "apply", str(CASE / "catalog.yaml"))
    for kind in ["clients", "services", "sessions", "transfers"]:
        tarifa.run("import", kind, str(CASE / f"{kind}.csv"))
    tarifa.run("close", "--until", "2026-04-01")
    tarifa.run("staff", "add", "admin@example.com", "--role", "admin", given=PASSWORD)
    return tarifa


def serve(servers: ExitStack, tarifa: Tarifa) -> str:
    return servers.enter_context(tarifa.serving())


def signed_in(address: str) -> requests.Session:
    browser = requests.Session()
    assert browser.post(f"{address}/login", data={"email": "admin@example.com", "password": PASSWORD}).ok
    return browser


def test_servers_behind_pgbouncer_share_sign_ins_and_jobs(primary: Postgres, tmp_path: Path) -> None:
    with closing(PgBouncer(primary)) as pooler, ExitStack() as servers:
        tarifa = billing_a_month(tmp_path, pooler.url)
        assert query(primary.url, "SHOW jit") == ["off"]
        addresses = [serve(servers, tarifa) for _ in range(3)]
        browser = signed_in(addresses[0])
        for address in addresses * 3:
            assert "INV-2026-000001" in browser.get(f"{address}/admin/invoices").text

        client = tarifa.report("invoices")[0]["client"]
        for _ in range(20):
            tarifa.run("charge", client, "--amount", "1", "--description", "Work")
        eventually(lambda: query(primary.url, "SELECT count(*) FROM jobs WHERE lane = 'mail'") == ["0"])
        assert len(list((tmp_path / "mail").glob("*.eml"))) == len(tarifa.report("invoices"))
        tarifa.run("check")


def test_reports_are_read_on_a_replica_and_are_never_stale(primary: Postgres, tmp_path: Path) -> None:
    tarifa = billing_a_month(tmp_path, primary.url)
    query(primary.url, "CREATE VIEW reports.server AS SELECT pg_is_in_recovery() AS is_replica")
    names = query(primary.url, "SELECT viewname FROM pg_views WHERE schemaname = 'reports'")
    commands = [["report", name] for name in names if name != "server"] + [["export", "journal"], ["export", "focus"]]
    from_primary = [tarifa.run(*command) for command in commands]

    with closing(Postgres(primary)) as replica, ExitStack() as servers:
        tarifa.environment["TARIFA_REPLICA_URL"] = replica.url
        assert [tarifa.run(*command) for command in commands] == from_primary
        assert tarifa.report("server") == [{"is_replica": "true"}]
        assert tarifa.run("sql", "--csv", "TABLE server").split() == [b"is_replica", b"t"]
        address = serve(servers, tarifa)
        assert "true" in signed_in(address).get(f"{address}/admin/reports/server?format=csv").text

        query(replica.url, "SELECT pg_wal_replay_pause()")
        number = tarifa.run("charge", tarifa.report("invoices")[0]["client"], "--amount", "1", "--description", "Work")
        done = subprocess.run([*tarifa.command, "report", "invoices"], env=tarifa.environment, capture_output=True)
        assert number.strip() in done.stdout and b"over 5 s behind" in done.stderr
    assert tarifa.report("server") == [{"is_replica": "false"}]
