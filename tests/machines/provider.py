"""A small provider that keeps reporting usage, closing months and taking payments, whatever breaks around it."""

import itertools
import json
import random
import subprocess
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import partial

import pika
import requests
from bank import FEE, Bank
from conftest import Tarifa, eventually, free_port
from flaky_stripe import FlakyStripe
from rabbit import Rabbit

CATALOG = """
effective_from: 2020-01-01
currency: EUR
seller:
  {name: Example Cloud, country: PT, email: billing@cloud.example,
   iban: PT50000201231234567890154, creditor_id: PT73ZZZ123456}
vat: {PT: 23}
cities: {Lab: {country: PT}}
meters: {calls: {kind: counter, price: 0.01}}
vps: {startup: 0, per_vcpu_hour: 60, per_ram_gb_hour: 0}
operating_systems: {debian: {hourly: 0}}
disk_types: {plain: {monthly: 0, per_gb_month: 0, per_gb_written: 0}}
tariffs: {metered: {monthly: 0, included_tb: 0, per_extra_gb: 0.01}}
"""
CLIENTS = range(8)
# The rest buy nothing. With this many, a close uses two connections.
SIGNED_UP = range(1000)
WITH_CARDS, WITH_MANDATES, BY_TRANSFER = CLIENTS[:4], CLIENTS[4:6], CLIENTS[6:]
MONTHS = [f"{year}-{month:02}" for year in range(2020, 2026) for month in range(1, 13)]
DEBIT_DAY = "2026-04-20"
Event = dict[str, object]


def email(client: int) -> str:
    return f"c{client}@example.com"


class Server:
    def __init__(self, provider: "Provider", database_url: str) -> None:
        self.provider, self.database_url, self.port = provider, database_url, free_port()
        self.address = f"http://127.0.0.1:{self.port}"
        self.start()

    def start(self) -> None:
        self.process = self.provider.spawn(self.database_url, "serve", "--port", str(self.port))

    def is_healthy(self) -> bool:
        try:
            return requests.get(f"{self.address}/health", timeout=60).ok
        except requests.RequestException:
            # One that cannot reach its database at the start ends, for its supervisor to start again.
            if self.process.poll() is not None:
                self.start()
            return False

    def kill(self) -> None:
        self.process.kill()
        self.process.communicate()


class Provider:
    def __init__(self, tarifa: Tarifa, urls: list[str], rabbit: Rabbit, stripe: FlakyStripe, seed: int) -> None:
        self.tarifa, self.urls, self.rabbit, self.stripe, self.seed = tarifa, urls, rabbit, stripe, seed
        self.now = datetime(2026, 3, 1, tzinfo=UTC)
        self.months_begun = 2
        self.sent: dict[str, tuple[int, int]] = {}
        self.acknowledged: set[str] = set()
        self.payments: dict[str, int] = {}
        self.bank = Bank()
        self.cents_for_instances: Counter[str] = Counter()
        self.commands: set[subprocess.Popen[bytes]] = set()
        self.counts: Counter[str] = Counter()
        self.is_done = threading.Event()
        tarifa.environment |= {
            "TARIFA_AMQP_URL": rabbit.url,
            "TARIFA_GATEWAY": "stripe",
            "TARIFA_STRIPE_URL": stripe.url,
            "TARIFA_STRIPE_SECRET_KEY": "sk_test",
            "TARIFA_STRIPE_NOTICE_SECRET": "whsec_test",
        }
        self.pass_time()
        tarifa.run("catalog", "apply", "-", given=CATALOG)
        self.load("clients", "email,name,country", [f"{email(client)},Client,PT" for client in SIGNED_UP])
        services = [
            f"s{client},{email(client)},vps,Lab,{MONTHS[0]}-01,plain,metered,1,1,1,debian" for client in CLIENTS
        ]
        columns = "ref,client,kind,city,started_at,disk_type,tariff,capacity_gb,vcpus,ram_gb,os"
        self.load("services", columns, services)
        cards = [f"{email(client)},cus_{client},pm_{client},visa,4242,12,2030" for client in WITH_CARDS]
        self.load("cards", "client,customer,card,network,last_four,expiry_month,expiry_year", cards)
        mandates = [f"{email(client)},M{client},DE89370400440532013000,2026-01-01" for client in WITH_MANDATES]
        self.load("mandates", "client,reference,iban,signed_on", mandates)
        self.key = tarifa.run("keys", "create", "platform", "--scope", "ingest").decode().strip()

    def load(self, kind: str, header: str, rows: list[str]) -> None:
        self.tarifa.run("import", kind, "-", given="\n".join([header, *rows]))

    def pass_time(self, minutes: int = 11) -> None:
        """Only processes that start later see this. The default is just enough for a killed worker's job to be due."""
        self.now += timedelta(minutes=minutes)
        self.tarifa.environment["TARIFA_CLOCK"] = self.now.isoformat()

    def spawn(self, url: str, *arguments: str) -> subprocess.Popen[bytes]:
        environment = self.tarifa.environment | {"DATABASE_URL": url}
        with (self.tarifa.data_dir / "log").open("a") as log:
            command = [*self.tarifa.command, *arguments]
            return subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=log, stderr=log)

    def attempt(self, dice: random.Random, *arguments: str, given: str = "") -> bool:
        process = self.spawn(dice.choice(self.urls), *arguments)
        self.commands.add(process)
        process.communicate(given.encode())
        self.commands.discard(process)
        self.counts[f"{arguments[0]} {'done' if process.returncode == 0 else 'cut short'}"] += 1
        return process.returncode == 0

    def import_until_done(self, dice: random.Random, kind: str, header: str, row: str) -> None:
        while not self.attempt(dice, "import", kind, "-", given=f"{header}\n{row}"):
            time.sleep(0.2)

    def recent_month(self, dice: random.Random) -> str:
        return dice.choice(MONTHS[: self.months_begun][-3:])

    def event(self, dice: random.Random, name: str) -> Event:
        client, value = dice.choice(CLIENTS), dice.randrange(50, 500)
        self.sent[name] = (client, value)
        common = {"specversion": "1.0", "source": "platform", "type": "calls"}
        when = f"{self.recent_month(dice)}-{dice.randint(1, 28):02}T12:00:00Z"
        return common | {"id": name, "subject": f"s{client}", "time": when, "data": {"value": value}}

    def post(self, dice: random.Random, events: list[Event]) -> bool:
        address, headers = dice.choice(self.servers).address, {"Authorization": f"Bearer {self.key}"}
        try:
            answer = requests.post(f"{address}/api/v1/events", json=events, headers=headers, timeout=60)
        except requests.RequestException:
            return False
        assert answer.status_code == 204 or (answer.status_code == 503 and answer.headers["Retry-After"]), answer.text
        return answer.ok

    def publish(self, _: random.Random, events: list[Event]) -> bool:
        try:
            return self.rabbit.try_to_publish("", "tarifa.events", json.dumps(events))
        except (pika.exceptions.AMQPError, pika.adapters.utils.connection_workflow.AMQPConnectorException, OSError):
            return False

    def send(self, deliver: Callable[[random.Random, list[Event]], bool], size: int, dice: random.Random) -> None:
        """Mostly sends again what was not acknowledged, and sometimes also what was."""
        events = [self.event(dice, f"{dice.getrandbits(64):x}") for _ in range(size)]
        while not self.is_done.wait(0.02 + size / 400):
            is_taken = deliver(dice, events)
            self.counts["requests acknowledged" if is_taken else "requests failed"] += 1
            if is_taken:
                self.acknowledged.update(str(event["id"]) for event in events)
            if dice.random() > (0.1 if is_taken else 0.8):
                return

    def run_an_instance(self, dice: random.Random) -> None:
        """Reports a session of one minute that overlaps no other, by file or by events, and some traffic with it."""
        client, turn, gigabytes = dice.choice(CLIENTS), self.counts["sessions"], dice.randint(50, 99)
        opening = datetime.fromisoformat(f"{self.recent_month(dice)}-01T00:00:00Z") + timedelta(minutes=2 * turn)
        opened, closed = opening.isoformat(), (opening + timedelta(minutes=1)).isoformat()
        if turn % 2:
            self.import_until_done(dice, "sessions", "service,opened_at,closed_at", f"s{client},{opened},{closed}")
        else:
            # The stop first, or a close between the two would bill the rest of the month, and credit it later.
            for kind, at in [("instance.stopped", closed), ("instance.started", opened)]:
                event: Event = {"specversion": "1.0", "source": "hosts", "id": at, "type": kind, "time": at}
                while not self.post(dice, [event | {"subject": f"s{client}"}]):
                    time.sleep(0.2)
        transfer = f"t{turn},s{client},{opened},read,{gigabytes * 10**9}"
        self.import_until_done(dice, "transfers", "id,service,at,direction,bytes", transfer)
        self.cents_for_instances[email(client)] += 100 + gigabytes
        self.counts["sessions"] += 1

    def close_a_month(self, dice: random.Random) -> None:
        self.attempt(dice, "close", "--until", f"{MONTHS[self.months_begun - 1]}-01")

    def pay(self, dice: random.Random) -> None:
        self.attempt(dice, "payment", "collect", email(dice.choice(WITH_CARDS)))
        reference, amount = f"T{dice.getrandbits(48):x}", dice.randint(1, 20)
        row = f"{reference},2026-03-01,{amount},{email(dice.choice(BY_TRANSFER))}"
        self.import_until_done(dice, "payments", "reference,received_on,amount,client", row)
        self.payments[reference] = amount

    def debit(self, dice: random.Random) -> None:
        """A file whose making was cut short may exist or not, so the bank gets whatever the books hold."""
        self.attempt(dice, "debit", "create", "--on", DEBIT_DAY)
        with suppress(AssertionError):
            self.bank.collect(dice, self.tarifa.report("direct_debits"))
        self.bank.take_transfer(dice, email(dice.choice(BY_TRANSFER)))
        self.attempt(dice, "import", "payments", "-", given=self.bank.statement())

    def repeat(self, work: Callable[[random.Random], None], number: int) -> None:
        dice = random.Random(f"{self.seed} {number}")
        while not self.is_done.is_set():
            work(dice)

    @contextmanager
    def trading(self) -> Iterator[None]:
        self.servers = [Server(self, url) for url in self.urls]
        singles = [partial(self.send, self.post, 1)] * 3
        batches = [partial(self.send, self.post, 100), partial(self.send, self.publish, 10)]
        work = [*singles, *batches, self.run_an_instance, self.close_a_month, self.close_a_month, self.pay, self.debit]
        try:
            self.wait_for_servers()
            with ThreadPoolExecutor(len(work)) as threads:
                outcomes = threads.map(self.repeat, work, itertools.count())
                try:
                    yield
                finally:
                    self.is_done.set()
                list(outcomes)
            eventually(lambda: self.acknowledged <= set(self.stored()))
        finally:
            for server in self.servers:
                server.kill()

    def wait_for_servers(self) -> None:
        for server in self.servers:
            eventually(server.is_healthy)

    def stored(self) -> list[str]:
        return [event["id"] for event in self.tarifa.report("events") if event["source"] == "platform"]

    def assert_nothing_is_lost_or_doubled(self) -> None:
        self.stripe.is_flaky = False
        self.tarifa.run("close", "--until", f"{MONTHS[self.months_begun]}-01")
        for _ in range(2):
            self.pass_time(7 * 60)
            self.tarifa.run("jobs", "run")

        stored = self.stored()
        assert len(stored) == len(set(stored)) and self.acknowledged <= set(stored) <= set(self.sent)
        used = self.cents_for_instances.copy()
        for client, value in map(self.sent.get, stored):
            used[email(client)] += value
        assert self.cents("invoice_lines", "amount") == used

        payments, invoices = self.tarifa.report("payments"), self.tarifa.report("invoices")
        invoiced, paid = self.cents("invoices", "total"), self.cents("payments", "amount")
        charged = self.stripe.cents_by_customer()
        for client in WITH_CARDS:
            assert charged[f"cus_{client}"] == paid[email(client)] == invoiced[email(client)]
        received = [(row["reference"], Decimal(row["amount"])) for row in payments if row["reference"][0] == "T"]
        assert sorted(received) == sorted(self.payments.items())
        self.assert_the_bank_agrees()

        numbers = sorted(invoice["number"] for invoice in invoices)
        assert numbers == [f"INV-2026-{counter + 1:06}" for counter in range(len(numbers))]
        accounts = self.tarifa.report("trial_balance")
        assert sum(Decimal(account["debit"]) - Decimal(account["credit"]) for account in accounts) == 0
        self.tarifa.run("check")
        self.counts.update({"events acknowledged": len(self.acknowledged), "events billed": len(stored)})
        self.counts.update({"invoices": len(invoices), "card charges": len(self.stripe.intents_by_key)})
        self.counts.update({"bank payments": len(received)})

    def assert_the_bank_agrees(self) -> None:
        self.attempt(random.Random(0), "debit", "create", "--on", DEBIT_DAY)
        self.bank.collect(random.Random(self.seed), self.tarifa.report("direct_debits"))
        self.tarifa.run("import", "payments", "-", given=self.bank.statement())

        debits, debited = self.tarifa.report("direct_debits"), [email(client) for client in WITH_MANDATES]
        invoices = [row for row in self.tarifa.report("invoices") if row["client"] in debited]
        assert sorted(debit["invoice"] for debit in debits) == sorted(row["number"] for row in invoices)
        assert {debit["id"] for debit in debits if debit["state"] == "returned"} == self.bank.returned
        paid = self.cents("payments", "amount")
        assert sum(paid[client] for client in debited) == 100 * sum(self.bank.collected.values())

        accounts = {row["account"]: Decimal(row["debit"]) for row in self.tarifa.report("trial_balance")}
        assert accounts["assets:bank"] == self.bank.balance() + sum(self.payments.values())
        assert accounts.get("expenses:bank-fees", 0) == FEE * len(self.bank.returned)
        assert self.tarifa.report("suspense") == []
        self.counts.update({"direct debits": len(debits), "statement entries": len(self.bank.entries)})

    def cents(self, report: str, column: str) -> Counter[str]:
        by_client: Counter[str] = Counter()
        for row in self.tarifa.report(report):
            by_client[row["client"]] += int(Decimal(row[column]) * 100)
        return by_client
