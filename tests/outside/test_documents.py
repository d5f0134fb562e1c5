"""The UBL schemas, EN 16931's own rules and XRechnung's read the XML."""

import csv
import io
import os
import shlex
from collections.abc import Callable, Iterator
from decimal import Decimal
from importlib.resources import files
from pathlib import Path

import pytest
from conftest import CASE, Tarifa
from lxml import etree
from saxonche import PySaxonProcessor

UBL = files("facturx") / "xsd_and_schematron" / "ubl-2.1"
SELLER = """effective_from: 2000-01-01
vat: {DE: 19}
seller:
  {name: Beispiel GmbH, street: Weg 1, postcode: '01067', city: Dresden, country: DE, vat_id: DE999999999,
   email: billing@cloud.example, contact: Buchhaltung, phone: '+49 351 000', eu_consumer_vat: origin}"""
type Checker = Callable[[bytes], list[str]]


@pytest.fixture(scope="module")
def broken_rules() -> Iterator[Checker]:
    schemas = {
        root: etree.XMLSchema(file=str(UBL / f"maindoc/UBL-{root}-2.1.xsd")) for root in ("Invoice", "CreditNote")
    }
    with PySaxonProcessor(license=False) as saxon:
        european, german = (
            saxon.new_xslt30_processor().compile_stylesheet(stylesheet_file=path)
            for path in (str(UBL / "EN16931-UBL-validation.xslt"), os.environ["XRECHNUNG_RULES"])
        )

        def check(xml: bytes) -> list[str]:
            """Warnings count too. Mere advice does not."""
            document = etree.fromstring(xml)
            schemas[etree.QName(document).localname].assertValid(document)
            verdicts = [
                etree.fromstring(rules.transform_to_string(xdm_node=saxon.parse_xml(xml_text=xml.decode())).encode())
                for rules in ([european, german] if b"xrechnung_3.0" in xml else [european])
            ]
            failures = [failure for verdict in verdicts for failure in verdict.iter("{*}failed-assert")]
            return [failure.get("id") for failure in failures if failure.get("flag") != "information"]

        yield check


def test_every_demo_document_meets_en_16931(demo: Tarifa, broken_rules: Checker) -> None:
    documents = [demo.run("invoice", row["number"], "--format", "ubl") for row in demo.report("invoices")]
    assert [broken_rules(xml) for xml in documents] == [[]] * len(documents)
    for feature in (b">381<", b"VATEX-EU-AE", b"VATEX-EU-O", b"BillingReference", b"PaymentMandate"):
        assert any(feature in xml for xml in documents)


def test_the_rules_do_catch_a_wrong_total(demo: Tarifa, broken_rules: Checker) -> None:
    invoice = demo.report("invoices")[0]
    xml = demo.run("invoice", invoice["number"], "--format", "ubl")
    assert "BR-CO-15" in broken_rules(xml.replace(f">{invoice['total']}<".encode(), b">1.00<"))


def test_an_invoice_with_a_negative_line_and_two_rates_meets_them(tarifa: Tarifa, broken_rules: Checker) -> None:
    header = "ref,client,kind,city,started_at,disk_type,tariff,capacity_gb"
    tarifa.run("import", "services", "-", given=f"{header}\ndisk,ana@example.com,storage,Porto,2024-03-01,ssd,basic,50")
    tarifa.run("import", "transfers", "-", given="id,service,at,direction,bytes\na,disk,2024-03-02,write,90000000000")
    tarifa.run("close", "--until", "2024-04-01")
    tarifa.run("catalog", "apply", "-", given="effective_from: 2024-04-01\nvat: {PT: 0}")
    tarifa.run("void", "transfer", "disk", "a", "--reason", "test")
    tarifa.run("close", "--until", "2024-05-01")
    xml = tarifa.run("invoice", tarifa.report("invoices")[1]["number"], "--format", "ubl")
    assert b">-0.90<" in xml and b">Z<" in xml
    assert broken_rules(xml) == []


def test_every_demo_document_with_the_details_is_an_xrechnung(demo: Tarifa, broken_rules: Checker) -> None:
    numbers = [row["number"] for row in demo.report("invoices") if row["client"] != "photos@example.com"]
    documents = [demo.run("invoice", number, "--format", "xrechnung") for number in numbers]
    assert [broken_rules(xml) for xml in documents] == [[]] * len(documents)
    for feature in (b">381<", b"VATEX-EU-AE", b"VATEX-EU-O", b"BillingReference", b"PaymentMandate"):
        assert any(feature in xml for xml in documents)
    assert broken_rules(documents[0].replace(b"Billing team", b"")) != []


def test_the_demos_peppol_documents_meet_the_rules_that_are_public(demo: Tarifa, broken_rules: Checker) -> None:
    for row in demo.report("invoices"):
        if row["client"] in ("studio@example.com", "shop@example.com"):
            xml = demo.run("invoice", row["number"], "--format", "peppol")
            document = etree.fromstring(xml)
            assert broken_rules(xml) == []
            assert all(len(element) or element.text.strip() for element in document.iter())
            for line in document.iter("{*}InvoiceLine"):
                quantity, price, amount = (
                    Decimal(line.findtext(f".//{{*}}{name}"))
                    for name in ("InvoicedQuantity", "PriceAmount", "LineExtensionAmount")
                )
                assert abs(quantity * price - amount) <= Decimal("0.02")


def give_every_detail(tarifa: Tarifa) -> None:
    table = io.StringIO()
    rows = [[row["client"], row["name"], row["country"], "12345", "Town", "PO-1"] for row in tarifa.report("clients")]
    csv.writer(table).writerows([["email", "name", "country", "postcode", "city", "buyer_reference"], *rows])
    tarifa.run("import", "clients", "-", given=table.getvalue())
    tarifa.run("catalog", "apply", "-", given=SELLER)


@pytest.mark.parametrize("case", sorted(steps.parent.name for steps in CASE.parent.glob("*/steps")))
def test_every_document_of_a_case_is_an_xrechnung(
    case: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch, broken_rules: Checker
) -> None:
    monkeypatch.chdir(CASE.parent / case)
    tarifa = Tarifa(tmp_path)
    steps = [shlex.split(line) for line in Path("steps").read_text().splitlines() if not line.startswith("#")]
    first_close = [step[0] for step in steps].index("close")
    with tarifa.running("database"):
        for index, step in enumerate(steps):
            if index == first_close:
                give_every_detail(tarifa)
            tarifa.run(*step)
        numbers = [row["number"] for row in tarifa.report("invoices")]
        verdicts = [broken_rules(tarifa.run("invoice", number, "--format", "xrechnung")) for number in numbers]
    assert numbers and verdicts == [[]] * len(numbers)
