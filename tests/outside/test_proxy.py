"""The manual's nginx settings work, and a visitor behind them cannot choose their address."""

import json
import re
import ssl
import subprocess
from pathlib import Path
from urllib.request import Request, urlopen

from conftest import Tarifa, eventually, free_port, is_listening

PAGE = Path(__file__).parents[2] / "docs" / "installing.md"


def nginx_settings(folder: Path, port: int, upstream: str) -> Path:
    server = re.search(r"```nginx\n(.*?)```", PAGE.read_text(), re.DOTALL)[1]
    server = server.replace("listen 443", f"listen 127.0.0.1:{port}").replace("/etc/ssl/billing", str(folder))
    # From another address than the visitor's, so that the two can be told apart.
    server = server.replace("http://127.0.0.1:8000;", f"{upstream}; proxy_bind 127.0.0.2;")
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    folders = " ".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    file = folder / "nginx.conf"
    file.write_text(f"daemon off; pid {folder}/pid; events {{}} http {{ access_log off; {folders} {server} }}")
    return file


def test_a_public_server_works_behind_the_manuals_nginx(tarifa: Tarifa, tmp_path: Path) -> None:
    certificate, port, upstream = tmp_path / "fullchain.pem", free_port(), f"127.0.0.1:{free_port()}"
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*request.split(), "-keyout", tmp_path / "key.pem", "-out", certificate], check=True)
    (tarifa.data_dir / "tarifa.yaml").write_text(
        f"listen: {upstream}\npublic_url: https://billing.example.com\ntrusted_proxies: 127.0.0.2\n"
    )
    nginx = ["/usr/sbin/nginx", "-e", "stderr", "-c", nginx_settings(tmp_path, port, f"http://{upstream}")]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*tarifa.command, "serve"], env=tarifa.environment, **pipes) as server:
        with subprocess.Popen(nginx) as proxy:
            try:
                assert server.stdout.readline()
                eventually(lambda: is_listening(port))
                forged = Request(f"https://127.0.0.1:{port}/login", headers={"X-Forwarded-For": "192.0.2.66"})
                with urlopen(forged, context=ssl.create_default_context(cafile=certificate)) as page:
                    headers = page.headers
            finally:
                proxy.terminate()
                server.terminate()
        log = [json.loads(line) for line in server.stderr]

    assert "Secure" in headers["Set-Cookie"] and len(headers["X-Request-Id"]) == 32
    [line] = [line for line in log if line.get("request_id") == headers["X-Request-Id"]]
    assert line["address"] == "127.0.0.1"
    assert server.returncode == 0
