"""Staff see what they are about to do, and find what they look for."""

from pathlib import Path

from browser import Browser, chromium
from conftest import CASE, Tarifa
from visits import PASSWORD, mail_about, visit

BOSS, NOW = "boss@example.com", "2026-07-20T12:00:00Z"


def hire(tarifa: Tarifa) -> None:
    tarifa.environment["TARIFA_CLOCK"] = NOW
    tarifa.run("staff", "add", BOSS, "--role", "admin", given=PASSWORD)


def search(browser: Browser, text: str) -> None:
    browser.open("/admin")
    browser.driver.find_element("css selector", "header [name=q]").send_keys(text, "\n")
    browser.wait_for_address("/admin/search")


def test_money_is_confirmed_acts_once_and_can_be_found(tarifa: Tarifa, tmp_path: Path) -> None:
    hire(tarifa)
    clients = "email,name,country\nbiz@example.com,Müller GmbH,PT\nm@example.com,Maria da Conceição,PT"
    tarifa.run("import", "clients", "-", given=clients)
    tarifa.run("import", "payments", "-", given="reference,received_on,amount,text\nB7,2026-07-19,123.00,Thanks")
    with chromium(tmp_path) as browser, visit(tarifa, browser, NOW, BOSS):
        for text, found in [("conceicao", "Maria da Conceição"), ("Müller", "Müller GmbH"), ("biz@", "Müller GmbH")]:
            search(browser, text)
            browser.shows(found)
        browser.press("Müller GmbH")
        client = browser.path
        browser.press("Invoice a one-off charge")
        browser.fill({"Description": "Migration", "Amount": "1.000"})
        browser.press("Preview")
        browser.shows("€1.23 on 20 July 2026")
        browser.press("Go back and change it")
        browser.fill({"Amount": "100"})
        browser.press("Preview")
        browser.check("confirm-charge")
        confirmation = browser.driver.page_source
        browser.press("Issue it")
        # As Back would show it, had the browser kept the page.
        browser.open(f"{client}/charge")
        browser.driver.execute_script("document.documentElement.innerHTML = arguments[0]", confirmation)
        browser.press("Issue it")
        browser.shows("already sent")
        assert [row["total"] for row in tarifa.report("invoices")] == ["123.00"]

        search(browser, "123.00")
        browser.press("INV-2026-000001")
        browser.press("Issue a credit note")
        browser.fill({"Reason": "Goodwill"})
        browser.press("Preview")
        assert browser.control("Amount").get_attribute("aria-invalid") and len(tarifa.report("invoices")) == 1

        browser.open("/admin")
        browser.press("Match")
        browser.press("Split it, or choose otherwise")
        browser.shows("€123.00", "Thanks", "Müller GmbH", "Find a client")
        browser.check("matching")
        browser.press("Book it to")
        browser.open("/admin/invoices/INV-2026-000001")
        browser.shows("€123.00 paid on", "by bank transfer")

        browser.open(f"{client}/suspend")
        browser.fill({"Reason": "Spam"})
        browser.press("Suspend")
        browser.shows("Spam")
        mail_about(tarifa, "Your account is suspended")
        browser.wait_to_show(f"{client}?tab=timeline", "Mail sent: “Your account is suspended”")
        browser.shows("Spam 20 Jul 2026, 13:00")


def test_what_is_scheduled_can_be_edited_and_removed(tarifa: Tarifa, tmp_path: Path) -> None:
    hire(tarifa)
    coming = "gpus: {t4: {hourly: 0.5}}\nagreements: {sale: {everyone: true, discount_percent: 5}}"
    tarifa.run("catalog", "apply", "-", given=f"effective_from: 2026-09-01\n{coming}")
    with chromium(tmp_path) as browser, visit(tarifa, browser, NOW, BOSS):
        browser.open("/admin/catalog")
        browser.shows("t4 From 1 Sept 2026", "€0.35 → €0.50", "sale From 1 Sept 2026")
        browser.press("Remove")
        browser.check("call-off-agreement")
        browser.press("Call it off")
        assert not tarifa.report("agreements")

        browser.open("/admin/catalog")
        browser.press("Edit")
        browser.fill({"Holds from": ""})
        browser.press("Review")
        browser.shows("Please fill this in")
        browser.fill({"Holds from": "2026-10-01"})
        browser.press("Review")
        browser.shows("No client pays a price that changes")
        browser.press("Save")
        browser.shows("t4 From 1 Oct 2026")
        assert "Sept" not in browser.text
        browser.press("Remove")
        browser.press("Call it off")
        assert [row["value"] for row in tarifa.report("prices") if row["item"] == "t4"] == ["0.35"]


def test_a_session_is_amended_from_its_own_values_in_local_time(tarifa: Tarifa, tmp_path: Path) -> None:
    hire(tarifa)
    for kind in ("clients", "services"):
        tarifa.run("import", kind, str(CASE / f"{kind}.csv"))
    tarifa.run(
        "import", "sessions", "-", given="service,opened_at,closed_at\nrender,2026-07-02T08:00Z,2026-07-02T10:00Z"
    )
    with chromium(tmp_path) as browser, visit(tarifa, browser, NOW, BOSS):
        for step in ("Services", "render", "Sessions", "Amend"):
            browser.press(step)
        assert browser.control("Started").get_attribute("value") == "2026-07-02T09:00"
        browser.fill({"Reason": "Crashed"})
        browser.press("Save")
        assert [row["void_reason"] for row in tarifa.report("sessions")] == [""]
        browser.fill({"Stopped": "2026-07-02T10:30"})
        browser.press("Save")
        browser.shows("less, on their next invoice")
        browser.check("confirm-correction")
        browser.press("Correct it")
        browser.open("/admin/audit")
        browser.shows("Session amended", "2 Jul 2026, 11:00")
        assert "10:00:00Z" not in browser.text and "UTC" not in browser.text


def test_a_plans_form_has_the_parts_of_its_kind(tarifa: Tarifa, tmp_path: Path) -> None:
    hire(tarifa)
    size = "vcpus: 1, ram_gb: 2, os: debian, capacity_gb: 10, disk_type: ssd, tariff: basic"
    tarifa.run(
        "catalog", "apply", "-", given=f"effective_from: 2026-07-01\nplans: {{s: {{kind: vps, price: 5, {size}}}}}"
    )
    with chromium(tmp_path) as browser, visit(tarifa, browser, NOW, BOSS):
        browser.open("/admin/catalog/plans?name=s")
        assert not browser.control("Backend").is_displayed()
        browser.fill({"RAM": "4"})
        browser.press("Review")
        browser.shows("RAM 2 GB 4 GB")
        browser.press("Save")
        browser.open("/admin/audit")
        browser.shows("Catalog changed Plan s · RAM: 2 GB → 4 GB")
