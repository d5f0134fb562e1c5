"""A month with the bank: a mandate, a file of debits, statements, matching, and closing the books."""

import zipfile
from pathlib import Path

from browser import Browser, chromium
from conftest import Tarifa, eventually
from visits import ANA, PASSWORD, mail_about, visit

STATEMENTS = Path(__file__).parent.parent / "statements"
ACCOUNTANT = "accounts@example.com"


def upload(browser: Browser, file: Path) -> None:
    browser.open("/admin/import?kind=payments")
    browser.driver.find_element("name", "file").send_keys(str(file))
    browser.press("Preview")


def test_an_invoice_is_debited_a_receipt_is_matched_and_the_month_is_handed_over(
    tarifa: Tarifa, tmp_path: Path
) -> None:
    tarifa.environment["TARIFA_CLOCK"] = "2026-04-01T09:00:00Z"
    seller = "iban: DE89370400440532013000, creditor_id: PT73ZZZ123456"
    tarifa.run("catalog", "apply", "-", given=f"effective_from: 2026-03-01\nseller: {{{seller}}}")
    tarifa.run("import", "clients", "-", given="email,name,country\nms@example.com,Müller & Söhne,PT")
    tarifa.run("password", "set", ANA, given=PASSWORD)
    tarifa.run("staff", "add", ACCOUNTANT, "--role", "accountant", given=PASSWORD)

    with chromium(tmp_path) as browser:
        with visit(tarifa, browser, "2026-04-01T09:00:00Z"):
            browser.press("Billing")
            browser.press("Set up direct debit")
            browser.fill({"IBAN": "PT50 0002 0123 1234 5678 9015 4"})
            browser.choose("I give this mandate")
            browser.check("mandate")
            browser.press("Give the mandate")
            browser.shows("Account ending in 0154")
        for client in ("ms@example.com", ANA):
            tarifa.run("charge", client, "--amount", "100", "--description", "Migration")

        with visit(tarifa, browser, "2026-04-01T10:00:00Z", ACCOUNTANT):
            browser.open("/admin/debits")
            browser.press("Preview")
            browser.shows("Collect €123.00 on 15 April 2026?")
            browser.press("Make the file")
            browser.check("debit-file")
            browser.find("Download for the bank").click()
            eventually(lambda: list(tmp_path.glob("DD*.xml")))
            assert "INV-2026-000002: €123.00" in mail_about(tarifa, "Direct debit of")

            upload(browser, STATEMENTS / "march.csv")
            browser.shows("Which heading holds what?", "Rent for March")
            browser.check("mapping")
            browser.press("Import")
            # The large one names one client's invoice, and is from the other's account.
            browser.shows("3 to match, for €1,210.00")
            browser.check("matching")
            browser.press("Book it")
            browser.shows("€1,200.00 is booked as a payment from")
            upload(browser, STATEMENTS / "march.xml")
            browser.shows("New rows 0", "Already known 5")

        with visit(tarifa, browser, "2026-05-02T09:00:00Z", ACCOUNTANT):
            browser.press("Books")
            browser.shows("Direct debits that no statement shows yet 1")
            browser.press("Lock April")
            browser.press("Lock")
            browser.check("month-end")
            browser.find("Download the ZIP").click()
            eventually(lambda: zipfile.is_zipfile(tmp_path / "books-2026-04.zip"))
    with zipfile.ZipFile(tmp_path / "books-2026-04.zip") as archive:
        assert archive.testzip() is None and {"INV-2026-000002.pdf", "journal.csv"} < set(archive.namelist())
