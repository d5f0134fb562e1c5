"""A webhook and the agent trust an authority that is in the system's store, and no other."""

import os
import ssl
import subprocess
import threading
from collections.abc import Iterator
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from conftest import Tarifa


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response(204)
        self.end_headers()

    def do_GET(self) -> None:
        self.send_response(200)
        self.end_headers()
        self.wfile.write(b'{"service": "box", "meter": "vm", "values": []}')


@pytest.fixture
def server(tmp_path: Path) -> Iterator[str]:
    """The address of a server whose certificate comes from the authority in ca.pem."""
    request = "openssl req -x509 -newkey rsa:2048 -nodes"
    for arguments in (
        "-subj /CN=authority -keyout ca.key -out ca.pem",
        "-subj /CN=server -keyout key.pem -out server.pem -CA ca.pem -CAkey ca.key"
        " -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE",
    ):
        subprocess.run(f"{request} {arguments}".split(), cwd=tmp_path, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "server.pem", tmp_path / "key.pem")
    with HTTPServer(("127.0.0.1", 0), Receiver) as listener:
        listener.socket = context.wrap_socket(listener.socket, server_side=True)
        threading.Thread(target=listener.serve_forever, daemon=True).start()
        yield f"https://127.0.0.1:{listener.server_port}"
        listener.shutdown()


def test_a_webhook(tarifa: Tarifa, server: str, tmp_path: Path) -> None:
    tarifa.run("webhooks", "add", server)
    tarifa.run("charge", "ana@example.com", "--amount", "10", "--description", "Work")
    with pytest.raises(AssertionError, match="certificate"):
        tarifa.run("jobs", "run")
    tarifa.environment["SSL_CERT_FILE"] = str(tmp_path / "ca.pem")
    tarifa.run("jobs", "retry")
    tarifa.run("jobs", "run")
    assert tarifa.report("jobs") == []


def test_the_agent(server: str, tmp_path: Path) -> None:
    (tmp_path / "agent.yaml").write_text(f"server: {server}\nkey: any\nspool: {tmp_path / 'spool'}\n")
    command = [os.environ["TARIFA_BINARY"], "agent", "--config", tmp_path / "agent.yaml"]
    with subprocess.Popen(command, env={"SSL_CERT_FILE": str(tmp_path / "ca.pem")}, stderr=subprocess.PIPE) as agent:
        said = agent.stderr.readline()
        agent.terminate()
    assert said.startswith(b"Reporting")
