"""Runs Tarifa on a private database, for the browser tests and for checkers that others wrote."""

import csv
import io
import os
import random
import socket
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

CASE = Path(__file__).parent / "cases" / "formulas"
# These are below the kernel's ephemeral ports, and are shuffled so that two runs at once seldom try the same one.
UNUSED_PORTS = iter(random.sample(range(10_000, 32_768), 1_000))


class Tarifa:
    def __init__(self, data_dir: Path, *flags: str) -> None:
        self.data_dir = data_dir
        self.command = [os.environ["TARIFA_BINARY"], *flags]
        inherited = {name: os.environ[name] for name in ("PATH", "HOME", "TARIFA_POSTGRES_BIN") if name in os.environ}
        self.environment = inherited | {"TARIFA_DATA_DIR": str(data_dir)}

    def run(self, *arguments: str, given: str = "") -> bytes:
        done = subprocess.run(
            [*self.command, *arguments], input=given.encode(), env=self.environment, capture_output=True
        )
        assert done.returncode == 0, done.stderr.decode() + done.stdout.decode(errors="replace")
        return done.stdout

    def report(self, name: str, *flags: str) -> list[dict[str, str]]:
        return list(csv.DictReader(io.StringIO(self.run("report", name, *flags, "--format", "csv").decode())))

    @contextmanager
    def running(self, *arguments: str) -> Iterator[str]:
        """Keeps a command running, and gives its first line."""
        command = [*self.command, *arguments]
        with subprocess.Popen(command, env=self.environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            try:
                yield process.stdout.readline().decode().strip()
            finally:
                process.terminate()

    @contextmanager
    def serving(self) -> Iterator[str]:
        """Keeps a server running, and gives its address."""
        with self.running("serve", "--port", "0") as announcement:
            yield announcement.removeprefix("Tarifa is at ")


def free_port() -> int:
    """Never the same one twice, so it stays free until its server binds it, and while that server is down."""
    for port in UNUSED_PORTS:
        with suppress(OSError), socket.socket() as probe:
            probe.bind(("", port))
            return port
    raise AssertionError("no port is free")


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def eventually(has_happened: Callable[[], object]) -> None:
    deadline = time.monotonic() + 60
    while not has_happened():
        assert time.monotonic() < deadline, "it did not happen within a minute"
        time.sleep(0.2)


@pytest.fixture(scope="session")
def demo(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Tarifa]:
    tarifa = Tarifa(tmp_path_factory.mktemp("demo"), "--demo")
    tarifa.environment["TARIFA_CLOCK"] = "2026-12-20T12:00:00Z"
    tarifa.run("demo", "--load-only")
    with tarifa.running("database"):
        yield tarifa


@pytest.fixture
def tarifa(tmp_path: Path) -> Iterator[Tarifa]:
    """A seller with 23% VAT, and the client ana@example.com."""
    tarifa = Tarifa(tmp_path)
    seller = "seller: {name: Example Cloud, country: PT, vat_id: PT999999990, email: billing@cloud.example}"
    with tarifa.running("database"):
        tarifa.run("catalog", "apply", "-", given=f"{(CASE / 'catalog.yaml').read_text()}{seller}\nvat: {{PT: 23}}")
        tarifa.run("import", "clients", "-", given="email,name,country\nana@example.com,Łódź Пример 株式会社,PT")
        yield tarifa
