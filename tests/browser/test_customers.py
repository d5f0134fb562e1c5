"""What a customer is told before money moves, and when they lose their way in."""

import base64
import hmac
from datetime import datetime
from pathlib import Path

from browser import Browser, chromium
from conftest import Tarifa
from visits import ANA, PASSWORD, link_in, mail_about, serving, visit

PLANS = """effective_from: 2026-01-01
vat: {DE: 19}
plans:
  small: {kind: metered, price: 9}
  large: {kind: metered, price: 30}
  yearly: {kind: metered, price: 90, months: 12}
service_classes: {assured: {monthly: 10}}"""


def review_order(browser: Browser, plan: str) -> None:
    browser.open(f"/account/order/plan?plan={plan}")
    browser.fill({"Name": "web"})
    browser.press("Review the order")


def test_a_plan_costs_what_its_order_its_change_and_its_cancellation_said(tarifa: Tarifa, tmp_path: Path) -> None:
    tarifa.run("catalog", "apply", "-", given=PLANS)
    tarifa.run("import", "clients", "-", given="email,name,country\nbo@example.com,Bo,DE")
    tarifa.run("password", "set", "bo@example.com", given=PASSWORD)
    with chromium(tmp_path) as browser:
        with visit(tarifa, browser, "2026-03-10T10:00:00Z", "bo@example.com"):
            for step in ("Billing", "Add a card", "Continue to card entry", "Store this card"):
                browser.press(step)
            browser.shows("You can order now", "Prices include 19% VAT", "€10.71 a month")
            review_order(browser, "small")
            browser.shows("Prices include 19% VAT", "We charge €10.71 to your", "renews automatically on 10 April 2026")
            browser.press("Order with an obligation")
            browser.shows("10 April 2026")
            service = browser.path

        with visit(tarifa, browser, "2026-03-20T10:00:00Z", "bo@example.com"):
            browser.open(f"{service}/resize")
            browser.choose("large")
            browser.press("Review the change")
            browser.shows("€16.92 for 20 March to 9 April 2026, on your next invoice; then €35.70 a month.")
            browser.check("confirm-change")
            browser.press("Confirm the change")
        tarifa.environment["TARIFA_CLOCK"] = "2026-04-01T08:00:00Z"
        tarifa.run("close", "--until", "2026-04-01")

        # The new term has begun, and has no invoice yet.
        with visit(tarifa, browser, "2026-04-12T10:00:00Z", "bo@example.com"):
            for is_undone in (True, False):
                browser.open(f"{service}/cancel")
                browser.choose("At the end of its term")
                browser.press("Continue")
                browser.shows("9 May 2026", "Still to be invoiced, with VAT €35.70", "You can undo this")
                browser.check("confirm-cancellation")
                browser.press("Cancel the service")
                if is_undone:
                    browser.press("Undo the cancellation")
                    browser.press("Undo the cancellation")
                    browser.shows("carries on")
            for step in ("Choose a service level", "Ask for a quote", "Accept"):
                browser.press(step)
            browser.shows("€47.60 a month")
    tarifa.environment["TARIFA_CLOCK"] = "2026-04-12T10:00:00Z"
    assert [row["total"] for row in tarifa.report("invoices")] == ["10.71", "16.92"]


def test_too_little_credit_says_how_much_to_add_and_a_button_adds_it(tarifa: Tarifa, tmp_path: Path) -> None:
    tarifa.environment["TARIFA_CLOCK"] = "2026-03-10T10:00:00Z"
    tarifa.run("catalog", "apply", "-", given=PLANS)
    tarifa.run("password", "set", ANA, given=PASSWORD)
    tarifa.run("client", "payment", ANA, "prepaid")
    tarifa.run("import", "payments", "-", given=f"reference,received_on,amount,client\nB1,2026-03-09,88.62,{ANA}")
    with chromium(tmp_path) as browser, visit(tarifa, browser, "2026-03-10T10:00:00Z"):
        review_order(browser, "yearly")
        browser.shows("You need €22.08 more credit")
        browser.check("too-little-credit")
        for step in ("Add €22.08", "Continue to payment", "Pay €22.08"):
            browser.press(step)
        review_order(browser, "yearly")
        browser.shows("We invoice €110.70 today", "Your credit pays for it")
        browser.press("Order with an obligation")

        browser.open("/account/profile")
        browser.press("Save")
        browser.shows("You made no changes")
        browser.fill({"Language": "Deutsch"})
        browser.press("Save")
        browser.open("/account/invoices/INV-2026-000001")
        browser.shows("Rechnung INV-2026-000001", "110,70 €", "10. März 2026")
        browser.check("german")


def one_time_code(secret: str, instant: str) -> str:
    """As RFC 6238 has it."""
    step = int(datetime.fromisoformat(instant).timestamp()) // 30
    digest = hmac.digest(base64.b32decode(secret.replace(" ", "")), step.to_bytes(8), "sha1")
    number = int.from_bytes(digest[digest[-1] % 16 :][:4]) & 0x7FFFFFFF
    return f"{number % 1_000_000:06}"


def test_a_lost_password_or_app_and_a_used_link_each_have_a_way_on(tarifa: Tarifa, tmp_path: Path) -> None:
    now = "2026-03-10T10:00:00Z"
    tarifa.run("password", "set", ANA, given="Forgott3n!")
    with chromium(tmp_path) as browser, serving(tarifa, now) as site:
        browser.driver.get(f"{site}/reset")
        browser.fill({"Email": ANA})
        browser.press("Send")
        link = link_in(mail_about(tarifa, "password"))
        browser.driver.get(link)
        browser.fill({"New password": PASSWORD})
        browser.press("Set password")
        assert "/reset" in mail_about(tarifa, "Your password has changed")
        browser.driver.get(link)
        browser.shows("This link has expired")
        browser.check("link-expired")
        assert browser.driver.find_elements("css selector", "main a[href='/reset']")

        browser.sign_in(site, ANA, PASSWORD)
        browser.open("/security/code")
        secret = browser.driver.find_element("class name", "secret").text
        browser.fill({"Current password": PASSWORD, "Code from the app": one_time_code(secret, now)})
        browser.press("Switch on")
        browser.check("recovery-codes")
        code = browser.driver.find_element("class name", "secret").text.split()[0]
        for works in (True, False):
            browser.driver.delete_all_cookies()
            browser.open("/login")
            browser.fill({"Email": ANA, "Password": PASSWORD, "One-time code": code})
            browser.press("Sign in")
            assert browser.driver.current_url.endswith("/account") == works
