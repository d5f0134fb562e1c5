"""A server whose clock is stopped, someone signed in to it, and the mail that it has sent."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from email import message_from_bytes, policy

from browser import Browser
from conftest import Tarifa, eventually

ANA, PASSWORD = "ana@example.com", "Correct-h0rse"


@contextmanager
def serving(tarifa: Tarifa, instant: str) -> Iterator[str]:
    tarifa.environment |= {"TARIFA_CLOCK": instant, "TARIFA_GATEWAY": "test"}
    with tarifa.running("serve", "--port", "0") as announcement:
        yield announcement.removeprefix("Tarifa is at ")


@contextmanager
def visit(tarifa: Tarifa, browser: Browser, instant: str, email: str = ANA) -> Iterator[None]:
    """Signs in, once the jobs that are due by then have run."""
    tarifa.environment |= {"TARIFA_CLOCK": instant, "TARIFA_GATEWAY": "test"}
    tarifa.run("jobs", "run")
    with serving(tarifa, instant) as site:
        browser.sign_in(site, email, PASSWORD)
        yield


def mail_about(tarifa: Tarifa, subject: str) -> str:
    """Its text part."""

    def bodies() -> list[str]:
        files = tarifa.data_dir.glob("mail/*.eml")
        messages = [message_from_bytes(file.read_bytes(), policy=policy.default) for file in files]
        return [message.get_body(["plain"]).get_content() for message in messages if subject in message["Subject"]]

    eventually(bodies)
    return bodies()[0]


def link_in(mail: str) -> str:
    return re.search(r"http\S+token\S+", mail)[0]
