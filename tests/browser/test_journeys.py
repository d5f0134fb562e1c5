"""Whole jobs, done in the browser."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from email import message_from_bytes, policy
from pathlib import Path

from browser import chromium
from conftest import CASE, Tarifa, eventually

PASSWORD = "Correct-h0rse"


@contextmanager
def serving(tarifa: Tarifa, instant: str) -> Iterator[str]:
    tarifa.environment |= {"TARIFA_CLOCK": instant, "TARIFA_GATEWAY": "test"}
    with tarifa.running("serve", "--port", "0") as announcement:
        yield announcement.removeprefix("Tarifa is at ")


def mail_about(tarifa: Tarifa, subject: str) -> str:
    def bodies() -> list[str]:
        files = tarifa.data_dir.glob("mail/*.eml")
        messages = [message_from_bytes(file.read_bytes(), policy=policy.default) for file in files]
        return [message.get_body().get_content() for message in messages if subject in message["Subject"]]

    eventually(bodies)
    return bodies()[0]


def test_from_signing_up_to_the_downloaded_pdf(tarifa: Tarifa, tmp_path: Path) -> None:
    tarifa.run("staff", "add", "books@example.com", "--role", "accountant", given=PASSWORD)
    with chromium(tmp_path) as browser:
        with serving(tarifa, "2026-03-31T08:00:00Z") as site:
            browser.driver.get(f"{site}/signup")
            browser.fill({"Email": "bo@example", "Name": "Bo <b>Lund</b>"})
            browser.press("Continue")
            assert "Please fill this in" in browser.text
            assert browser.control("Name").get_attribute("value") == "Bo <b>Lund</b>"
            browser.check("signup-errors")
            browser.fill({"Email": "bo@example.com", "Country": "Portugal"})
            browser.press("Continue")
            browser.check("signup-sent")
            browser.driver.get(re.search(r"http\S+", mail_about(tarifa, "Confirm your email"))[0])
            browser.check("signup-confirm")
            browser.fill({"New password": PASSWORD})
            browser.press("Create my account")

            browser.driver.get(f"{site}/account/order/vps")
            assert "add a card" in browser.text
            browser.check("refusal")
            browser.driver.get(f"{site}/account/billing")
            browser.press("Add a card")
            browser.check("test-gateway")
            browser.fill({"Use a card that": "Is declined"})
            browser.press("Store this card")

            browser.press("Services")
            browser.check("services-empty")
            browser.press("Order a VPS")
            browser.fill({"Name": "web", "City": "Porto", "vCPUs": "4", "RAM": "17", "Operating system": "debian"})
            browser.press("See the price")
            assert "0.123 EUR" in browser.text and "10.46 if stopped" in browser.text
            browser.check("order-quote")
            browser.press("Confirm")
            browser.press("Start")
            service = browser.driver.current_url.removeprefix(site)

        with serving(tarifa, "2026-03-31T18:00:00Z") as site:
            browser.driver.get(site + service)
            browser.press("Stop")

        with serving(tarifa, "2026-04-01T09:00:00Z") as site:
            browser.sign_in(site, "books@example.com", PASSWORD)
            browser.press("Invoices")
            browser.press("Close a period")
            browser.press("Preview")
            assert "11.75" in browser.text and not tarifa.report("invoices")
            browser.check("close-preview")
            browser.press("Issue these")
            browser.check("closed")
            assert "11.75 EUR" in mail_about(tarifa, "could not be charged")

            browser.sign_in(site, "bo@example.com", PASSWORD)
            assert "Bo <b>Lund</b>" in browser.text
            browser.press("INV-2026-000001")
            assert "10 h ×" in browser.text
            browser.press("Pay now")
            browser.press("Continue to payment")
            browser.press("Pay 11.75")
            browser.press("Invoices")
            assert "Settled" in browser.text
            browser.press("INV-2026-000001")
            browser.find("PDF").click()
            eventually((tmp_path / "INV-2026-000001.pdf").exists)

    assert (tmp_path / "INV-2026-000001.pdf").read_bytes() == tarifa.run(
        "invoice", "INV-2026-000001", "--format", "pdf"
    )


def test_a_backdated_price_change_warns_staff_and_tells_the_client(tarifa: Tarifa, tmp_path: Path) -> None:
    tarifa.run("staff", "add", "boss@example.com", "--role", "admin", given=PASSWORD)
    for kind in ("clients", "services", "sessions"):
        tarifa.run("import", kind, str(CASE / f"{kind}.csv"))

    with chromium(tmp_path) as browser, serving(tarifa, "2026-03-20T12:00:00Z") as site:
        browser.sign_in(site, "boss@example.com", PASSWORD)
        browser.press("Catalog")
        browser.press("t4")
        browser.fill({"Hourly": "0.40", "From": "2026-03-05"})
        browser.press("Save")
        assert "This is backdated" in browser.text and "0.35 becomes 0.40" in browser.text
        browser.check("backdating")
        browser.press("Backdate it")
        assert "hourly 0.40" in browser.text
        assert "0.35 becomes 0.40" in mail_about(tarifa, "A price of yours")
        browser.press("Prices")
        assert "0.492" in browser.text

    bill = tarifa.run("bill", "ines@example.com", "--format", "csv").decode()
    assert "10.5,hour,0.816,8.57" in bill and "2,hour,0.916,1.83" in bill


def test_an_admin_imports_a_file_invites_its_client_and_makes_a_key(tarifa: Tarifa, tmp_path: Path) -> None:
    tarifa.run("staff", "add", "boss@example.com", "--role", "admin", given=PASSWORD)
    with chromium(tmp_path) as browser, serving(tarifa, "2026-03-20T12:00:00Z") as site:
        browser.sign_in(site, "boss@example.com", PASSWORD)
        browser.press("Import")
        browser.control("File").send_keys(str(CASE.resolve() / "clients.csv"))
        browser.press("Preview")
        browser.check("import-preview")
        browser.press("Import")
        browser.check("imported")
        for step in ("Clients", "Inês", "Invite", "Send the link", "Staff", "Create an API key"):
            browser.press(step)
        browser.fill({"Name": "platform"})
        browser.press("Create")
        assert "tarifa_" in browser.text
        browser.check("new-key")

        browser.driver.get(re.search(r"http\S+", mail_about(tarifa, "Your account is ready"))[0])
        browser.check("set-password")
        browser.fill({"New password": PASSWORD})
        browser.press("Set password")
        browser.sign_in(site, "ines@example.com", PASSWORD)
        assert "Inês Gonçalves" in browser.text
