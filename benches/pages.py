"""Times list and detail pages on an installation of many clients.

Usage: python3 benches/pages.py BINARY [CLIENTS]
"""

import http.cookiejar
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.parse
import urllib.request
from collections.abc import Callable, Iterable
from pathlib import Path

CATALOG = Path(__file__).parent.parent / "tests/cases/formulas/catalog.yaml"
PASSWORD = "Bench-m4rk"
REQUESTS = 40


def run(*arguments: str, given: str = "") -> None:
    subprocess.run([sys.argv[1], *arguments], input=given, text=True, check=True, stdout=subprocess.DEVNULL)


def load(kind: str, header: str, rows: Iterable[str]) -> None:
    run("import", kind, "-", given="\n".join([header, *rows, ""]))


def fill(clients: range) -> None:
    """Each client has a running VPS and an invoice, and one in ten has paid."""
    run("catalog", "apply", str(CATALOG))
    load("clients", "email,name,country", (f"c{n}@example.com,Client {n},PT" for n in clients))
    header = "ref,client,kind,city,started_at,disk_type,tariff,capacity_gb,vcpus,ram_gb,os"
    load("services", header, (f"s{n},c{n}@example.com,vps,Porto,2026-03-01,ssd,basic,40,2,4,debian" for n in clients))
    load("sessions", "service,opened_at", (f"s{n},2026-03-02T09:00:00Z" for n in clients))
    run("close", "--until", "2026-04-01")
    load(
        "payments",
        "reference,received_on,amount,client",
        (f"B{n},2026-04-03,5,c{n}@example.com" for n in clients[::10]),
    )
    run("password", "set", "c7@example.com", given=PASSWORD)
    run("staff", "add", "admin@example.com", "--role", "admin", given=PASSWORD)


def measure(site: str, email: str, pages: list[str], pick: Callable[[], int]) -> None:
    visitor = urllib.request.build_opener(urllib.request.HTTPCookieProcessor(http.cookiejar.CookieJar()))
    visitor.open(f"{site}/login", urllib.parse.urlencode({"email": email, "password": PASSWORD}).encode()).close()
    for page in pages:
        seconds = []
        for _ in range(REQUESTS):
            began = time.perf_counter()
            with visitor.open(site + page.format(n=pick())) as response:
                response.read()
            seconds.append(time.perf_counter() - began)
        print(f"{statistics.median(seconds) * 1000:7.1f} ms  {page}", flush=True)


def main() -> None:
    clients = range(1, 1 + (int(sys.argv[2]) if len(sys.argv) > 2 else 100_000))
    folder = os.environ.get("BENCH_DATA_DIR") or tempfile.mkdtemp()
    for name in [name for name in os.environ if name.startswith("TARIFA_") or name == "DATABASE_URL"]:
        del os.environ[name]
    os.environ |= {"TARIFA_DATA_DIR": folder, "TARIFA_CLOCK": "2026-04-10T12:00:00Z", "TARIFA_LOG_LEVEL": "warn"}
    is_new = not (Path(folder) / "postgres").exists()
    with subprocess.Popen([sys.argv[1], "database"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as held:
        assert held.stdout
        address = held.stdout.readline().strip()
        if is_new:
            fill(clients)
        # The pages are timed at rest: with no backlog of mail, and the dashboard's total already worked out.
        rest = (
            "DELETE FROM jobs; DELETE FROM unbilled_total; INSERT INTO unbilled_total VALUES ('2026-04-10 12:00Z', 0)"
        )
        subprocess.run(["psql", "--quiet", address, "--command", rest, "--command", "VACUUM ANALYZE"], check=True)

        with subprocess.Popen([sys.argv[1], "serve", "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout
                site, chance = server.stdout.readline().split()[-1], random.Random(1)
                lists = ["clients", "services", "invoices"]
                staff = [*lists, *(f"{name}?q={{n}}" for name in lists), "search?q={n}", "payments", "audit"]
                staff += [
                    "clients?sort=name",
                    "invoices?status=open",
                    "invoices?sort=-total",
                    "clients/{n}?tab=timeline",
                ]
                staff += ["clients/{n}", "services/{n}", "invoices/INV-2026-{n:06}", "invoices/INV-2026-{n:06}/lines/1"]
                pages = [f"/admin/{page}" for page in staff] + ["/admin"]
                measure(site, "admin@example.com", pages, lambda: chance.choice(clients))
                own = ["/account", "/account/services", "/account/services/7", "/account/invoices", "/account/billing"]
                query = "SELECT number FROM reports.invoices WHERE client = 'c7@example.com'"
                number = subprocess.check_output(["psql", "-At", address, "--command", query], text=True).strip()
                own += [f"/account/invoices/{number}", "/account/usage", "/prices"]
                measure(site, "c7@example.com", own, lambda: 0)
            finally:
                server.terminate()
    print(f"The data stays in {folder}. Set BENCH_DATA_DIR to use it again.")


if __name__ == "__main__":
    main()
