"""Events and Nova's notifications, through a real RabbitMQ."""

import json
import random
from collections.abc import Iterator
from contextlib import closing

import pytest
from conftest import Tarifa, eventually
from rabbit import Rabbit

CATALOG = """
effective_from: 2026-01-01
cities: {Lab: {country: PT, regional_fee: 1}}
disk_types: {plain: {per_gb_month: 0.31}}
tariffs: {plain: {}}
operating_systems: {any: {}}
vps: {startup: 0.25, per_vcpu_hour: 0.10, per_ram_gb_hour: 0.02}
meters: {calls: {kind: counter, price: 1}}
"""
PROJECTS = "project,client,city,disk_type,tariff,os\n{},ana@example.com,Lab,plain,plain,any"
SMALL = {"vcpus": 1, "memory_mb": 512, "root_gb": 10}
LARGE = {"vcpus": 4, "memory_mb": 8192, "root_gb": 40}
LIFE = [
    ("create.end", "02 10:00", SMALL),
    ("power_off.start", "02 19:59", SMALL),
    ("power_off.end", "02 20:00", SMALL),
    ("power_on.end", "10 08:00", SMALL),
    ("resize.end", "11 07:59", SMALL),
    ("resize_finish.end", "11 08:00", LARGE),
    ("exists", "12 00:00", LARGE),
    ("resize_revert.end", "13 08:00", SMALL),
    ("shelve_offload.end", "13 14:00", SMALL),
    ("unshelve.end", "20 00:00", SMALL),
    ("shutdown.end", "20 04:59", SMALL),
    ("delete.end", "20 05:00", SMALL),
]
BY_HAND = [
    ("compute", "4.95"),  # 10 + 24 + 6 + 5 hours at 0.10 + 0.5 × 0.02
    ("compute", "26.88"),  # 48 hours at 4 × 0.10 + 8 × 0.02
    ("regional_fee", "1.00"),
    ("startup", "0.75"),
    ("storage", "0.80"),  # 40 GB × 0.31 for 11 and 12 May
    ("storage", "2.90"),  # 10 GB × 0.31 for the other 29 days
]


@pytest.fixture(scope="module")
def rabbit(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Rabbit]:
    with closing(Rabbit(tmp_path_factory.mktemp("broker") / "rabbit")) as rabbit:
        yield rabbit


@pytest.fixture
def prefix(tarifa: Tarifa, rabbit: Rabbit, request: pytest.FixtureRequest) -> str:
    """Names this test's own queues, and Nova's exchange."""
    name = request.node.name
    tarifa.environment |= {"TARIFA_AMQP_URL": rabbit.url, "TARIFA_AMQP_PREFIX": name, "TARIFA_NOVA_EXCHANGE": name}
    tarifa.run("catalog", "apply", "-", given=CATALOG)
    declare_exchange(rabbit, name)
    return name


def declare_exchange(rabbit: Rabbit, name: str) -> None:
    with rabbit.channel() as channel:
        channel.exchange_declare(name, "topic", durable=False)


def notification(machine: str, action: str, time: str, flavor: dict[str, int | str], **changes: str | None) -> str:
    instance = {
        "uuid": machine,
        "tenant_id": "a1b2",
        "state": "active",
        "availability_zone": "nova",
        "created_at": "2026-05-02T09:59:30Z",
        "launched_at": "2026-05-02T10:00:00Z",
        "deleted_at": f"2026-05-{time}:00Z".replace(" ", "T") if action == "delete.end" else None,
        "flavor": {"nova_object.data": flavor},
    }
    message = {
        "message_id": f"{machine} {action} {time}",
        "event_type": f"instance.{action}",
        "timestamp": f"2026-05-{time}:00.000000",
        "payload": {"nova_object.data": instance | changes},
    }
    return json.dumps({"oslo.version": "2.0", "oslo.message": json.dumps(message)})


def notify(rabbit: Rabbit, prefix: str, bodies: list[str]) -> None:
    for body in bodies:
        rabbit.publish(prefix, "versioned_notifications.info", body)


def drain(rabbit: Rabbit, prefix: str) -> None:
    """Messages are taken in order, so all are done once a last, bad one is dead-lettered."""
    notify(rabbit, prefix, ["the end"])
    eventually(lambda: rabbit.waiting(f"{prefix}.nova.dead"))
    with rabbit.channel() as channel:
        assert channel.queue_purge(f"{prefix}.nova.dead").method.message_count == 1


def billed(tarifa: Tarifa, machine: str) -> list[tuple[str, str]]:
    lines = [(line["kind"], line["amount"]) for line in tarifa.report("invoice_lines") if line["service"] == machine]
    return sorted(lines, key=lambda line: (line[0], len(line[1]), line[1]))


def test_a_machines_life_is_billed_through_a_restart_of_the_broker(tarifa: Tarifa, rabbit: Rabbit, prefix: str) -> None:
    tarifa.run("import", "projects", "-", given=PROJECTS.format("A1B2"))
    life = [notification("m", *step) for step in LIFE]
    with tarifa.serving():
        notify(rabbit, prefix, life[:6])
        rabbit.kill()
        rabbit.start()
        declare_exchange(rabbit, prefix)
        notify(rabbit, prefix, life[4:])
        drain(rabbit, prefix)
    tarifa.run("close", "--until", "2026-06-01")
    assert billed(tarifa, "m") == BY_HAND
    assert [invoice["total"] for invoice in tarifa.report("invoices")] == ["45.85"]  # 37.28 and 23% VAT


def test_repeats_and_disorder_change_nothing(tarifa: Tarifa, rabbit: Rabbit, prefix: str) -> None:
    tarifa.run("import", "projects", "-", given=PROJECTS.format("a1b2"))
    machines = [f"m{number}" for number in range(8)]
    bodies = [notification(machine, *step) for machine in machines for step in LIFE + LIFE[::3]]
    random.Random(1).shuffle(bodies)
    with tarifa.serving():
        notify(rabbit, prefix, bodies)
        drain(rabbit, prefix)
    tarifa.run("close", "--until", "2026-06-01")
    assert [billed(tarifa, machine) for machine in machines] == [BY_HAND] * len(machines)
    assert tarifa.report("held_events") == []


def test_what_cannot_be_mapped_is_held_and_an_audit_finds_a_lost_stop(
    tarifa: Tarifa, rabbit: Rabbit, prefix: str
) -> None:
    bodies = [
        notification("m", *LIFE[0]),
        notification("m", "exists", "02 11:00", SMALL),
        notification("m", "exists", "02 20:00", SMALL, state="stopped"),
        notification("never-ran", *LIFE[-1], launched_at=None),
    ]
    with tarifa.serving():
        notify(rabbit, prefix, bodies)
        drain(rabbit, prefix)
    held = tarifa.report("held_events")
    assert [event["reason"] for event in held] == ["no client has the project a1b2; import projects"] * 2
    tarifa.run("import", "projects", "-", given=PROJECTS.format("a1b2"))
    tarifa.run("close", "--until", "2026-06-01")
    assert ("compute", "1.10") in billed(tarifa, "m")
    assert (tarifa.report("held_events"), len(tarifa.report("services"))) == ([], 1)


def test_a_machine_follows_the_state_that_nova_gives(tarifa: Tarifa, rabbit: Rabbit, prefix: str) -> None:
    tarifa.run("import", "projects", "-", given=PROJECTS.format("a1b2"))
    bodies = [
        notification("rebooted", *LIFE[0]),
        notification("rebooted", "power_off.end", "02 11:00", SMALL, state="stopped"),
        notification("rebooted", "rebuild.end", "02 11:30", SMALL, state="stopped"),
        notification("rebooted", "reboot.end", "02 12:00", SMALL),
        notification("rebooted", "reboot.end", "02 13:00", SMALL),
        notification("rebooted", "shelve.end", "02 14:00", SMALL, state="shelved"),
        notification("audited", *LIFE[0]),
        notification("audited", "exists", "31 00:00", SMALL, state="deleted", deleted_at="2026-05-02T20:00:00Z"),
        notification("undeleted", *LIFE[0], image_uuid=""),
        notification("undeleted", "delete.end", "02 11:00", SMALL, deleted_at=None),
        notification("undeleted", "power_off.end", "02 15:00", SMALL, state="stopped"),
    ]
    with tarifa.serving():
        notify(rabbit, prefix, bodies)
        drain(rabbit, prefix)
    tarifa.run("close", "--until", "2026-06-01")
    assert {("compute", "0.33"), ("startup", "0.50")} < set(billed(tarifa, "rebooted"))
    assert ("compute", "1.10") in billed(tarifa, "audited")
    assert billed(tarifa, "undeleted") == [("compute", "0.55"), ("regional_fee", "1.00"), ("startup", "0.25")]
    assert [service["service"] for service in tarifa.report("services") if service["cancelled_at"]] == ["audited"]


def test_a_flavor_gives_its_plan(tarifa: Tarifa, rabbit: Rabbit, prefix: str) -> None:
    size = "kind: vps, vcpus: 1, ram_gb: 0.5, capacity_gb: 10, disk_type: plain, tariff: plain"
    plan = f"{{{size}, hourly: 0.5, billed: while_exists, increment_seconds: 3600, flavor: m1.tiny}}"
    tarifa.run("catalog", "apply", "-", given=f"effective_from: 2026-01-01\nplans: {{tiny: {plan}}}")
    tarifa.run("import", "projects", "-", given=PROJECTS.format("a1b2"))
    tiny = SMALL | {"name": "m1.tiny"}
    bodies = [
        notification("mapped", "create.end", "02 10:00", tiny),
        notification("mapped", "power_off.end", "02 11:00", tiny, state="stopped"),
        notification("mapped", "delete.end", "02 13:30", tiny, state="deleted"),
    ]
    with tarifa.serving():
        notify(rabbit, prefix, bodies)
        drain(rabbit, prefix)
    tarifa.run("close", "--until", "2026-06-01")
    assert billed(tarifa, "mapped") == [("compute", "2.00")]


def test_events_are_stored_once_and_bad_ones_dead_lettered(tarifa: Tarifa, rabbit: Rabbit, prefix: str) -> None:
    service = "ref,client,kind,city,started_at\nbox,ana@example.com,metered,Lab,2026-05-01"
    tarifa.run("import", "services", "-", given=service)
    queue = f"{prefix}.events"
    common = {"specversion": "1.0", "source": "s", "type": "calls", "subject": "box", "time": "2026-05-02T00:00:00Z"}

    def event(name: str, value: object) -> dict[str, object]:
        return common | {"id": name, "data": {"value": value}}

    with tarifa.serving():
        rabbit.publish("", queue, json.dumps(event("single", 1)))
        eventually(lambda: tarifa.report("events"))
    # These wait together, so that the bad ones are read in one batch with the good.
    for body in [[event("a", 2), event("single", 1)], [event("b", 100), event("c", "many")], {"id": "d"}]:
        rabbit.publish("", queue, json.dumps(body))
    headers = {f"cloudEvents_{name}": value for name, value in (common | {"id": "binary"}).items()}
    rabbit.publish("", queue, '{"value": 4}', headers)
    # Its content type says that the body is the whole event, whatever the headers.
    rabbit.publish("", queue, json.dumps(event("structured", 8)), headers, "application/cloudevents+json")
    rabbit.publish("", queue, '{"value": 100}', headers | {"cloudEvents_id": b"\xfe"})
    with tarifa.serving():
        eventually(lambda: rabbit.waiting(f"{queue}.dead") == 3)

    with rabbit.channel() as channel:
        _, properties, body = channel.basic_get(f"{queue}.dead")
    assert 'event 2 (id "c"): data.value' in properties.headers["tarifa-error"]
    assert json.loads(body)[0]["id"] == "b"
    tarifa.run("close", "--until", "2026-06-01")
    assert ("calls", "15.00") in billed(tarifa, "box")
