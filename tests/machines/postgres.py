"""A PostgreSQL server, its replica and a PgBouncer, each on a port and in a folder of its own."""

import os
import pwd
import shutil
import signal
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

from conftest import eventually, free_port, is_listening

# PostgreSQL and PgBouncer both refuse to run as root.
USER = "nobody" if os.geteuid() == 0 else None


def program(name: str) -> str:
    installed = sorted(Path("/usr/lib/postgresql").glob("*/bin"))[-1:]
    folders = [os.environ.get("TARIFA_POSTGRES_BIN", ""), *map(str, installed), os.environ["PATH"], "/usr/sbin"]
    found = shutil.which(name, path=os.pathsep.join(filter(None, folders)))
    assert found, f"{name} is not installed"
    return found


def query(url: str, statement: str) -> list[str]:
    command = [program("psql"), url, "--no-psqlrc", "--no-align", "--tuples-only", "--command", statement]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()


class Daemon:
    command: list[str]

    def __init__(self) -> None:
        self.port = free_port()
        self.url = f"postgres://tarifa@127.0.0.1:{self.port}/billing"
        self.folder = Path(tempfile.mkdtemp())
        if USER:
            os.chown(self.folder, pwd.getpwnam(USER).pw_uid, -1)

    def spawn(self, *command: str) -> subprocess.Popen[bytes]:
        with (self.folder / "log").open("a") as log:
            return subprocess.Popen(command, user=USER, cwd=self.folder, stdout=log, stderr=log)

    def run(self, *command: str) -> None:
        assert self.spawn(*command).wait() == 0, (self.folder / "log").read_text()

    def is_ready(self) -> bool:
        return is_listening(self.port)

    def start(self) -> None:
        self.process = self.spawn(*self.command)

        def has_started() -> bool:
            # It refuses to start while any process of the one that was killed is left.
            if self.process.poll() is not None:
                self.process = self.spawn(*self.command)
            return self.is_ready()

        eventually(has_started)

    def kill(self) -> None:
        """Kills it with all of its children, as a power cut would."""
        pid = self.process.pid
        os.kill(pid, signal.SIGSTOP)
        children = subprocess.run(["pgrep", "--parent", str(pid)], capture_output=True).stdout.split()
        for child in children:
            with suppress(ProcessLookupError):
                os.kill(int(child), signal.SIGKILL)
        self.process.kill()
        self.process.wait()

    def stop(self) -> None:
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait()

    def close(self) -> None:
        self.stop()
        shutil.rmtree(self.folder)


class Postgres(Daemon):
    """Fully durable. With `primary`, a streaming replica of that one."""

    def __init__(self, primary: "Postgres | None" = None) -> None:
        super().__init__()
        data = str(self.folder / "data")
        if primary:
            self.run(program("pg_basebackup"), "-d", primary.url, "-D", data, "-R", "--checkpoint=fast", "--no-sync")
        else:
            self.run(program("initdb"), "-D", data, "-U", "tarifa", "-E", "UTF8", "--locale=C", "--no-sync")
        self.command = [program("postgres"), "-D", data, "-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        self.start()
        if not primary:
            query(f"{self.url}?dbname=postgres", "CREATE DATABASE billing")

    def is_ready(self) -> bool:
        return subprocess.run([program("pg_isready"), "--quiet", "-d", self.url]).returncode == 0


class PgBouncer(Daemon):
    """In transaction mode, and taking its sessions in turn, so that whatever relies on a session fails."""

    def __init__(self, database: Postgres) -> None:
        super().__init__()
        settings = f"""
            [databases]
            billing = host=127.0.0.1 port={database.port} user=tarifa
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {self.port}
            unix_socket_dir =
            auth_type = any
            pool_mode = transaction
            min_pool_size = 4
            server_round_robin = 1
            server_login_retry = 1
        """
        (self.folder / "pgbouncer.ini").write_text("\n".join(line.strip() for line in settings.splitlines()))
        self.command = [program("pgbouncer"), "pgbouncer.ini"]
        self.start()

    def stop(self) -> None:
        self.kill()
