"""Others' clients deliver events unchanged, and schemathesis holds the API to its OpenAPI document."""

import subprocess
import urllib.request
from datetime import UTC, datetime
from pathlib import Path

import openmeter
from cloudevents.conversion import to_binary, to_structured
from cloudevents.http import CloudEvent
from conftest import Tarifa
from openmeter.models import Event

TIME = datetime(2026, 3, 2, 9, 30, tzinfo=UTC)


def metered(tarifa: Tarifa) -> str:
    """Adds the meter `upload` and the service `box`, and gives a key that can report them."""
    tarifa.run("catalog", "apply", "-", given="effective_from: 2026-03-01\nmeters: {upload: {kind: counter, price: 1}}")
    service = "ref,client,kind,city,started_at\nbox,ana@example.com,metered,Porto,2026-03-01"
    tarifa.run("import", "services", "-", given=service)
    return tarifa.run("keys", "create", "platform", "--scope", "ingest").decode().strip()


def stored(tarifa: Tarifa) -> list[tuple[str, ...]]:
    assert tarifa.report("held_events") == []
    return [(row["source"], row["id"], row["at"], row["data"]) for row in tarifa.report("events")]


def test_the_cloudevents_client_delivers_in_both_modes(tarifa: Tarifa) -> None:
    key = metered(tarifa)
    with tarifa.serving() as site:
        address = f"{site}/api/v1/events"
        for name, convert in [("1", to_structured), ("2", to_binary), ("1", to_binary)]:
            attributes = {"id": name, "source": "urn:a/b", "type": "upload", "subject": "box", "time": TIME.isoformat()}
            headers, body = convert(CloudEvent(attributes | {"traceparent": "00-1"}, {"value": 0.1}))
            request = urllib.request.Request(address, body, headers | {"Authorization": f"Bearer {key}"})
            assert urllib.request.urlopen(request).status == 204
    assert stored(tarifa) == [("urn:a/b", name, "2026-03-02T09:30:00Z", '{"value": 0.1}') for name in "12"]


def test_the_openmeter_client_delivers_one_event_and_a_batch(tarifa: Tarifa) -> None:
    key = metered(tarifa)
    events = [
        Event(id=name, source="app", specversion="1.0", type="upload", subject="box", time=TIME, data={"value": "2.5"})
        for name in "1234"
    ]
    with tarifa.serving() as site:
        client = openmeter.Client(endpoint=site, headers={"Authorization": f"Bearer {key}"})
        client.events.ingest_event(events[0])
        client.events.ingest_events(events[:3])
        client.events.ingest_events_json(events[3])
    assert stored(tarifa) == [("app", name, "2026-03-02T09:30:00Z", '{"value": 2.5}') for name in "1234"]


def test_schemathesis_finds_no_server_error_or_breach(tmp_path: Path) -> None:
    tarifa = Tarifa(tmp_path, "--demo")
    tarifa.environment["TARIFA_CLOCK"] = "2026-12-20T12:00:00Z"
    tarifa.run("demo", "--load-only")
    with tarifa.serving() as site:
        document = f"{site}/api/v1/openapi.json"
        for grant, paths in [("--scope=admin", "--exclude-path"), ("--service=pipeline", "--include-path")]:
            key = tarifa.run("keys", "create", "test", grant).decode().strip()
            # A schema cannot say which cities or refs exist, so a body that fits it may rightly be refused.
            checks = ["--checks", "all", "--exclude-checks", "positive_data_acceptance"]
            options = ["--header", f"Authorization: Bearer {key}", "--seed", "1", "--max-examples", "30"]
            # The server would call whatever address was made up for a webhook.
            operations = ["--exclude-operation-id", "add_webhook", paths, "/api/v1/agent"]
            command = ["schemathesis", "run", document, *checks, *options, *operations]
            done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
            assert done.returncode == 0, done.stdout + done.stderr
