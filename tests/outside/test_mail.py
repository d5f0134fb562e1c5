"""A real SMTP server receives an invoice, a receipt and a reminder."""

from email import message_from_bytes, policy
from email.message import EmailMessage

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import Envelope
from conftest import Tarifa, free_port


class Inbox:
    def __init__(self) -> None:
        self.messages: list[EmailMessage] = []

    async def handle_DATA(self, _server: object, _session: object, envelope: Envelope) -> str:
        assert (envelope.mail_from, envelope.rcpt_tos) == ("billing@cloud.example", ["ana@example.com"])
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


def test_mail_arrives_whole(tarifa: Tarifa) -> None:
    inbox = Inbox()
    server = Controller(inbox, hostname="127.0.0.1", port=free_port())
    tarifa.environment |= {"TARIFA_SMTP_URL": f"smtp://127.0.0.1:{server.port}", "TARIFA_CLOCK": "2026-05-01T09:00:00Z"}
    tarifa.run("charge", "ana@example.com", "--amount", "10", "--description", "Work")
    tarifa.run("import", "payments", "-", given="reference,received_on,amount,text\nB1,2026-05-01,5,INV-2026-000001")
    tarifa.environment["TARIFA_CLOCK"] = "2026-05-20T09:00:00Z"
    server.start()
    try:
        tarifa.run("jobs", "run")
    finally:
        server.stop()

    subjects = ["Invoice INV-2026-000001", "Receipt for €5.00", "Reminder: INV-2026-000001 is overdue"]
    assert [message["Subject"] for message in inbox.messages] == subjects
    invoice, _, reminder = inbox.messages
    assert invoice["To"].addresses[0].display_name == "Łódź Пример 株式会社"
    assert next(invoice.iter_attachments()).get_content() == tarifa.run("invoice", "INV-2026-000001", "--format", "pdf")
    assert all("€7.30 is overdue" in reminder.get_body([part]).get_content() for part in ("plain", "html"))


def test_the_checklist_counts_mail_as_done_once_a_test_has_arrived(tarifa: Tarifa) -> None:
    inbox = Inbox()
    server = Controller(inbox, hostname="127.0.0.1", port=free_port())
    tarifa.environment["TARIFA_SMTP_URL"] = f"smtp://127.0.0.1:{server.port}"
    assert b"open     mail" in tarifa.run("checklist", "show")
    server.start()
    try:
        tarifa.run("checklist", "test-mail", "ana@example.com")
    finally:
        server.stop()

    assert [message["Subject"] for message in inbox.messages] == ["A test of your billing mail"]
    assert b"done     mail" in tarifa.run("checklist", "show")
    with pytest.raises(AssertionError, match="the mail server failed"):
        tarifa.run("checklist", "test-mail", "ana@example.com")
    assert b"open     mail" in tarifa.run("checklist", "show")
