"""Whole jobs, done in the browser."""

from pathlib import Path

from browser import chromium
from conftest import CASE, Tarifa, eventually
from visits import PASSWORD, link_in, mail_about, serving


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
            browser.driver.get(link_in(mail_about(tarifa, "Confirm your email")))
            browser.check("signup-confirm")
            browser.fill({"New password": PASSWORD})
            browser.press("Create my account")

            browser.driver.get(f"{site}/account/order/vps")
            assert "Add a card to finish" in browser.text
            browser.check("refusal")
            browser.driver.get(f"{site}/account/billing")
            browser.press("Add a card")
            browser.press("Continue to card entry")
            browser.check("test-gateway")
            browser.choose("A card that is declined")
            browser.press("Store this card")

            browser.press("Services")
            browser.check("services-empty")
            browser.driver.get(f"{site}/account/order/vps")
            browser.fill({"Name": "web", "Location": "Porto", "vCPUs": "4", "RAM": "17", "Operating system": "debian"})
            eventually(lambda: "€0.123 an hour" in browser.text)
            browser.press("Review the order")
            browser.shows("€0.123 an hour", "Stopped, it costs €10.46", "Nothing is charged today")
            browser.check("order-quote")
            browser.press("Order with an obligation")
            browser.press("Start")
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
            browser.shows("€11.75", "Running time", "VAT at 23%")
            assert not tarifa.report("invoices")
            browser.check("close-preview")
            browser.press("Issue these")
            browser.check("closed")
            assert "€11.75" in mail_about(tarifa, "could not be charged")

            browser.sign_in(site, "bo@example.com", PASSWORD)
            assert "Bo <b>Lund</b>" in browser.text
            browser.press("View and pay")
            assert "10 h ×" in browser.text
            for card, outcome in [
                ("is declined", "was declined, and nothing was"),
                ("pays", "We have received €11.75"),
            ]:
                browser.driver.get(f"{site}/account/invoices/INV-2026-000001")
                browser.press("Pay ")
                browser.press("Continue to payment")
                browser.choose(f"A card that {card}")
                browser.press("Pay €11.75")
                browser.shows(outcome)
            browser.press("Invoices")
            browser.press("INV-2026-000001")
            browser.shows("€11.75 paid on 1 April 2026 by card")
            assert "due by" not in browser.text
            browser.check("paid")
            browser.find("Download a receipt").click()
            eventually(lambda: list(tmp_path.glob("*eceipt*.pdf")))
            browser.find("Download as PDF").click()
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
        browser.press("GPUs")
        browser.press("Edit")
        browser.fill({"Per hour": "0.40", "Holds from": "2026-03-05"})
        browser.press("Review")
        # Of the two clients, only one has this GPU.
        browser.shows("This is backdated", "€0.35 €0.40", "A mail goes to the 1 client whose price changes")
        browser.check("backdating")
        browser.press("Backdate it")
        browser.shows("GPU t4: saved, and in force from 5 Mar 2026")
        assert "€0.492" in mail_about(tarifa, "A price of yours")
        browser.driver.get(f"{site}/prices")
        assert "0.492" in browser.text

    bill = tarifa.run("bill", "ines@example.com", "--format", "csv").decode()
    assert "10.5,hour,0.816,8.57" in bill and "2,hour,0.916,1.83" in bill


def test_an_admin_imports_a_file_invites_its_client_and_makes_a_key(tarifa: Tarifa, tmp_path: Path) -> None:
    tarifa.run("staff", "add", "boss@example.com", "--role", "admin", given=PASSWORD)
    with chromium(tmp_path) as browser, serving(tarifa, "2026-03-20T12:00:00Z") as site:
        browser.sign_in(site, "boss@example.com", PASSWORD)
        browser.press("Import")
        browser.control("File").send_keys(str(CASE.resolve() / "clients.csv"))
        browser.choose("Clients")
        browser.press("Preview")
        browser.shows("The first rows, as they were read", "UTF-8", "Inês Gonçalves")
        browser.check("import-preview")
        browser.press("Import")
        browser.check("imported")
        for step in ("Clients", "Inês", "Send a link", "Send the link", "Settings", "API keys", "Create a key"):
            browser.press(step)
        browser.fill({"Name": "platform"})
        browser.choose("Report usage")
        browser.press("Create")
        assert "tarifa_" in browser.text
        browser.check("new-key")
        browser.driver.get(f"{site}/admin/keys")
        browser.press("Revoke")
        browser.shows("platform")
        browser.check("revoke-key")

        browser.driver.get(link_in(mail_about(tarifa, "Your account is ready")))
        browser.check("set-password")
        browser.fill({"New password": PASSWORD})
        browser.press("Set password")
        browser.sign_in(site, "ines@example.com", PASSWORD)
        assert "Inês Gonçalves" in browser.text
