"""A private RabbitMQ, on ports and in a folder of its own."""

import os
import signal
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import pika
from conftest import eventually, free_port, is_listening
from pika.adapters.blocking_connection import BlockingChannel

# Debian's own command would switch to the system's user and folders.
SERVER = "/usr/lib/rabbitmq/bin/rabbitmq-server"

type Headers = dict[str, str | bytes] | None


class Rabbit:
    def __init__(self, folder: Path) -> None:
        self.folder, self.port = folder, free_port()
        self.url = f"amqp://guest:guest@127.0.0.1:{self.port}/%2f"
        folder.mkdir()
        (folder / "rabbitmq.conf").write_text(f"listeners.tcp.1 = 127.0.0.1:{self.port}\n")
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(folder),
            "ERL_EPMD_ADDRESS": "127.0.0.1",
            "ERL_EPMD_PORT": str(free_port()),
            "RABBITMQ_NODENAME": "test@localhost",
            "RABBITMQ_DIST_PORT": str(free_port()),
            "RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS": "-kernel inet_dist_use_interface {127,0,0,1}",
            "RABBITMQ_CONFIG_FILE": str(folder / "rabbitmq.conf"),
            "RABBITMQ_CONF_ENV_FILE": str(folder / "none"),
            "RABBITMQ_ENABLED_PLUGINS_FILE": str(folder / "plugins"),
            "RABBITMQ_MNESIA_BASE": str(folder / "data"),
            "RABBITMQ_LOG_BASE": str(folder / "log"),
        }
        # Erlang's port mapper is started here, or the broker would start one that outlives the test.
        self.port_mapper = subprocess.Popen(["epmd"], env=self.environment)
        try:
            self.start()
        except AssertionError:
            self.close()
            raise

    def start(self) -> None:
        self.server = subprocess.Popen(
            [SERVER], env=self.environment, cwd=self.folder, stdout=subprocess.DEVNULL, start_new_session=True
        )
        eventually(lambda: is_listening(self.port) or self.server.poll() is not None)
        assert self.server.poll() is None, "the broker ended as it started; its stderr says why"

    def kill(self) -> None:
        with suppress(ProcessLookupError):
            os.killpg(self.server.pid, signal.SIGKILL)
        self.server.wait()
        eventually(lambda: not is_listening(self.port))

    def close(self) -> None:
        self.kill()
        self.port_mapper.kill()
        self.port_mapper.wait()

    @contextmanager
    def channel(self) -> Iterator[BlockingChannel]:
        with pika.BlockingConnection(pika.URLParameters(self.url)) as connection:
            channel = connection.channel()
            channel.confirm_delivery()
            yield channel

    def try_to_publish(
        self, exchange: str, key: str, body: str, headers: Headers = None, media_type: str | None = None
    ) -> bool:
        """Says whether a queue has it on disk."""
        with self.channel() as channel:
            try:
                properties = pika.BasicProperties(delivery_mode=2, headers=headers, content_type=media_type)
                channel.basic_publish(exchange, key, body, properties, mandatory=True)
            except pika.exceptions.UnroutableError:
                return False
            return True

    def publish(
        self, exchange: str, key: str, body: str, headers: Headers = None, media_type: str | None = None
    ) -> None:
        eventually(lambda: self.try_to_publish(exchange, key, body, headers, media_type))

    def waiting(self, queue: str) -> int:
        with self.channel() as channel:
            return channel.queue_declare(queue, passive=True).method.message_count
