"""A prepaid client runs dry and comes back, and another negotiates a price."""

from pathlib import Path

from browser import Browser, chromium
from conftest import Tarifa, eventually
from visits import ANA, PASSWORD, visit

CLASS = """effective_from: 2026-03-01
service_classes:
  assured: {monthly: 20, availability_percent: 99.9, credits: [{below: 99.9, percent: 10}], floor_percent: 75}"""


def top_up(browser: Browser, amount: str) -> None:
    browser.open("/account/billing/pay")
    browser.fill({"Amount": amount})
    browser.press("Continue")
    browser.press("Pay ")


def order_a_vps(browser: Browser) -> None:
    browser.open("/account/order/vps")
    browser.fill({"Name": "web", "Location": "Porto", "t4": "1"})
    browser.press("Review the order")


def mailed(tarifa: Tarifa, subject: str) -> int:
    return sum(f"Subject: {subject}" in mail.read_text() for mail in (tarifa.data_dir / "mail").glob("*.eml"))


def test_a_prepaid_client_tops_up_runs_dry_is_suspended_and_resumes(tarifa: Tarifa, tmp_path: Path) -> None:
    tarifa.run("password", "set", ANA, given=PASSWORD)
    tarifa.run("client", "payment", ANA, "prepaid")
    with chromium(tmp_path) as browser:
        with visit(tarifa, browser, "2026-04-01T09:00:00Z"):
            order_a_vps(browser)
            browser.shows("more credit for this")
            top_up(browser, "30")
            order_a_vps(browser)
            browser.press("Order with an obligation")
            browser.press("Start")
            browser.press("Start")
            browser.press("Billing")
            assert "At this rate your credit lasts until 3 Apr 2026" in browser.text
            browser.check("credit")
        with visit(tarifa, browser, "2026-04-04T09:00:00Z"):
            assert "Your credit has run out" in browser.text and "suspended" not in browser.text
            assert mailed(tarifa, "Your credit has run out") == 1
        with visit(tarifa, browser, "2026-04-05T09:00:00Z"):
            assert "suspended until it has credit again" in browser.text
            browser.check("out-of-credit")
            top_up(browser, "100")
            assert "suspended" not in browser.text and "lasts until" in browser.text
            eventually(lambda: mailed(tarifa, "Your account is active again") == 1)


def test_a_client_negotiates_a_price_and_finds_it_on_the_invoice(tarifa: Tarifa, tmp_path: Path) -> None:
    tarifa.run("password", "set", ANA, given=PASSWORD)
    tarifa.run("catalog", "apply", "-", given=CLASS)
    with chromium(tmp_path) as browser:
        with visit(tarifa, browser, "2026-03-31T23:00:00Z"):
            order_a_vps(browser)
            browser.press("Order with an obligation")
            browser.press("Choose a service level")
            browser.check("classes")
            browser.press("Ask for a quote")
            browser.fill({"Your price": "10"})
            browser.press("Send the proposal")
            browser.shows("counter-offer")
            browser.check("counter-offer")
            browser.fill({"Your price": "15.50"})
            browser.press("Send the proposal")
            assert "99.9% available" in browser.text
        tarifa.environment["TARIFA_CLOCK"] = "2026-05-01T09:00:00Z"
        tarifa.run("close", "--until", "2026-05-01")
        with visit(tarifa, browser, "2026-05-01T09:00:00Z"):
            browser.press("View and pay")
            assert "Service level assured\n1 month × €15.50" in browser.text
