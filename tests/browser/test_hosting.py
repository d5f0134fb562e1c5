"""From the shop front to an invoice, with a plan by the hour."""

from pathlib import Path

from browser import chromium
from conftest import Tarifa, eventually
from visits import ANA, PASSWORD, serving, visit

SIZE = "kind: vps, ram_gb: 4, capacity_gb: 40, disk_type: ssd, tariff: cloud, billed: while_exists"
CATALOG = f"""
effective_from: 2026-03-01
traffic_pools: {{eu: {{per_extra_gb: 0.01, counts: read}}}}
tariffs: {{cloud: {{included_tb: 1, pool: eu}}}}
addons: {{backup: {{percent: 20}}}}
plans:
  cx22: {{{SIZE}, vcpus: 2, hourly: 0.01, monthly_cap: 5, increment_seconds: 3600}}
  cx32: {{{SIZE}, vcpus: 4, hourly: 0.02, monthly_cap: 10, increment_seconds: 3600}}
promotions: {{SPRING: {{discount_percent: 25, months: 1}}}}
"""


def test_the_invoice_is_what_the_pages_promised(tarifa: Tarifa, tmp_path: Path) -> None:
    tarifa.run("catalog", "apply", "-", given=CATALOG)
    tarifa.run("password", "set", ANA, given=PASSWORD)
    with chromium(tmp_path) as browser:
        with serving(tarifa, "2026-06-01T00:00:00+01:00") as site:
            browser.sign_in(site, ANA, PASSWORD)
            browser.open("/prices")
            browser.shows("€6.15 a month", "billed by the hour, at €0.0123", "20% of the service’s price")
            browser.press("Order cx22")
            assert not browser.control("Highest price").is_displayed()
            browser.fill({"Name": "web", "Operating system": "debian", "Promotion code": "sprung"})
            eventually(lambda: "never more than €6.15" in browser.text)
            browser.press("Review the order")
            browser.shows("There is no such code")
            browser.check("order-wrong-code")
            browser.fill({"Promotion code": "spring"})
            browser.press("Review the order")
            browser.shows("€6.15 a month", "A discount of 25% comes off that", "before 1 July 2026")
            browser.check("order-by-the-hour")
            browser.press("Order with an obligation")
            service = browser.path

            browser.press("Switch on")
            browser.shows("€7.38 a month", "€1.23 a month for add-ons")
            browser.check("add-on")
            browser.press("Switch on")

        with visit(tarifa, browser, "2026-06-03T00:00:00+01:00"):
            browser.open(f"{service}/resize")
            browser.choose("cx32")
            browser.press("Review the change")
            browser.shows("€14.76 a month", "never more than €12.30", "A discount of 25% comes off that")
            browser.press("Confirm")
            browser.open("/account")
            # The higher cap and a fifth for backups, less a quarter.
            browser.shows("€11.07 on 1 July 2026", "0 of 1,000 GB")

        with visit(tarifa, browser, "2026-07-01T09:00:00Z"):
            tarifa.run("close", "--until", "2026-07-01")
            browser.open("/account/invoices/INV-2026-000001")
            browser.shows("48 h × €0.01", "capped at €10.00", "20% of €10.00", "Discount, code SPRING", "Total €11.07")
            browser.check("invoice-by-the-hour")
            browser.open("/account")
            browser.shows("€14.76 on 1 August 2026")
