"""Follows the demo's links to one page of every kind, and has axe-core check each."""

import re
from decimal import Decimal
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from browser import chromium
from conftest import Tarifa

LINKS = "return [...document.links].map(link => link.href)"
# The fullest examples first, and pages that no link of the demo leads to.
CLIENT_STARTS = ["/account/services/1", "/account/services/1/start", "/account/billing/card", "/logout"]
STAFF_STARTS = [
    "/admin/clients/1",
    "/admin/clients/1/resume",
    "/admin/services/1",
    "/admin/services/1/cancellation",
    "/admin/invoices/INV-2026-000024",
    "/admin/search?q=example",
    "/admin/payments/receipt?reference=B202611-3",
    "/admin/catalog/list_prices?name=research&of=meters.requests",
    "/admin/catalog/meters?name=requests",
    "/admin/catalog/policies?name=OffPeak",
    "/admin/catalog/price_lists?name=research",
    "/admin/catalog/agreements?name=research",
    "/admin/services/14/bid",
    "/admin/books/unlock",
]


def kind_of(address: str) -> str:
    parts = urlsplit(address)
    path = re.sub(r"(INV|CN)-[\d-]+|\d+", "N", parts.path) + "".join(re.findall(r"tab=\w+", parts.query))
    return re.sub(r"(reports)/.+", r"\1/N", path).strip("/").replace("/", "-") or "home"


@pytest.mark.parametrize(("email", "fewest_pages"), [(None, 6), ("studio@example.com", 25), ("admin@example.com", 95)])
def test_no_page_has_a_fault(demo: Tarifa, tmp_path: Path, email: str | None, fewest_pages: int) -> None:
    with chromium(tmp_path) as browser, demo.running("serve", "--port", "0") as announcement:
        site = announcement.removeprefix("Tarifa is at ")
        waiting, seen = [f"{site}/login"], {"home"}
        if email:
            browser.sign_in(site, email, "Demo-2026!")
            starts = STAFF_STARTS if "admin" in email else CLIENT_STARTS
            waiting, seen = [browser.driver.current_url, *(site + path for path in starts)], {"home", "prices"}
        while waiting:
            address = waiting.pop(0)
            if not address.startswith(site):
                continue
            if (kind := kind_of(address)) in seen or re.search(
                r"[/.](pdf|ubl|json|csv|receipt|evidence|personal-data|archive|xml)($|\?)|format=|lang=", address
            ):
                continue
            seen.add(kind)
            browser.driver.get(address)
            assert not re.match("Not found|Not allowed|Something went|That did not", browser.text), address
            browser.check(kind)
            waiting += browser.driver.execute_script(LINKS)
        assert len(seen) >= fewest_pages, seen


def test_a_held_event_a_policy_and_a_backtest_say_what_is_wrong(demo: Tarifa, tmp_path: Path) -> None:
    stray = '{"specversion": "1.0", "source": "host-4", "id": "9f2", "type": "instance.stopped", "subject": "REF"}'
    demo.run("import", "events", "-", given=stray.replace("REF", "old-vm"))
    with chromium(tmp_path) as browser, demo.running("serve", "--port", "0") as announcement:
        site = announcement.removeprefix("Tarifa is at ")
        browser.sign_in(site, "admin@example.com", "Demo-2026!")
        browser.driver.get(f"{site}/admin/events?q=9f2")
        browser.press("Review")
        browser.shows("To get it billed", "Add a service with the ref “old-vm”")
        browser.check("held")

        browser.driver.get(f"{site}/admin/catalog/policies")
        browser.fill({"The policy": "Policy P {\n  return cots;\n}"})
        browser.press("Check")
        assert "line 2, column 10" in browser.text
        browser.check("policy-fault")
        browser.driver.get(f"{site}/admin/catalog/backtest")
        browser.fill({"The draft": "gpus: {t5: {hourly: 1}}"})
        browser.press("Compare")
        browser.shows("The catalog has no gpus.t5", "Difference €0.00")
        price = "Virtual servers: Per vCPU and hour (now €0.007)"
        browser.fill({"The draft": "", "Price 1": price, "Instead of price 1": "0.009"})
        browser.press("Compare")
        browser.shows("studio@example.com")
        assert "Difference €0.00" not in " ".join(browser.text.split())
        browser.check("backtest")


def test_the_calculator_and_a_comparison_have_no_fault(demo: Tarifa, tmp_path: Path) -> None:
    own = tmp_path / "sessions.csv"
    own.write_text("service,opened_at,closed_at\nrender-farm,2026-11-03T08:00:00Z,2026-11-03T16:00:00Z\n")
    invoice = [row["number"] for row in demo.report("invoices") if row["client"] == "studio@example.com"][-1]
    with chromium(tmp_path) as browser, demo.running("serve", "--port", "0") as announcement:
        site = announcement.removeprefix("Tarifa is at ")
        browser.driver.get(f"{site}/calculator")
        browser.press("A small website")
        browser.fill({"Compare": "Locations"})
        browser.press("Estimate")
        browser.shows("side by side")
        browser.check("estimate")
        totals = []
        for size, growth in [("0", ""), ("1", ""), ("2", ""), ("2", "100")]:
            browser.fill({"Size at first": size, "Growth a month": growth})
            browser.press("Estimate")
            totals.append(Decimal(re.search(r"Twelve months: €([\d.]+)", browser.text)[1]))
        assert totals[0] == Decimal("200.63") and totals == sorted(set(totals))

        browser.sign_in(site, "studio@example.com", "Demo-2026!")
        browser.driver.get(f"{site}/account/invoices/{invoice}/compare")
        browser.driver.find_element("name", "file").send_keys(str(own))
        browser.press("Compare")
        assert "Missing on your side" in browser.text
        browser.check("differences")
