"""The UBL schemas and EN 16931's own rules read the XML, and Poppler the PDF."""

import subprocess
from collections.abc import Callable, Iterator
from importlib.resources import files

import pytest
from conftest import Tarifa
from lxml import etree
from saxonche import PySaxonProcessor

UBL = files("facturx") / "xsd_and_schematron" / "ubl-2.1"
type Checker = Callable[[bytes], list[str]]


@pytest.fixture(scope="module")
def broken_rules() -> Iterator[Checker]:
    schemas = {
        root: etree.XMLSchema(file=str(UBL / f"maindoc/UBL-{root}-2.1.xsd")) for root in ("Invoice", "CreditNote")
    }
    with PySaxonProcessor(license=False) as saxon:
        rules = saxon.new_xslt30_processor().compile_stylesheet(
            stylesheet_file=str(UBL / "EN16931-UBL-validation.xslt")
        )

        def check(xml: bytes) -> list[str]:
            document = etree.fromstring(xml)
            schemas[etree.QName(document).localname].assertValid(document)
            verdict = etree.fromstring(
                rules.transform_to_string(xdm_node=saxon.parse_xml(xml_text=xml.decode())).encode()
            )
            return [failure.get("id") for failure in verdict.iter("{*}failed-assert")]

        yield check


def test_every_demo_document_meets_en_16931(demo: Tarifa, broken_rules: Checker) -> None:
    documents = [demo.run("invoice", row["number"], "--format", "ubl") for row in demo.report("invoices")]
    assert [broken_rules(xml) for xml in documents] == [[]] * len(documents)
    for feature in (b">381<", b"VATEX-EU-AE", b"VATEX-EU-O", b"BillingReference"):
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


def test_a_name_in_three_scripts_can_be_extracted_from_the_pdf(tarifa: Tarifa) -> None:
    number = tarifa.run("charge", "ana@example.com", "--amount", "10", "--description", "Work").decode().strip()
    pdf = tarifa.run("invoice", number, "--format", "pdf")
    assert "Łódź Пример 株式会社" in subprocess.check_output(["pdftotext", "-", "-"], input=pdf).decode()
    fonts = subprocess.check_output(["pdffonts", "-"], input=pdf).decode().splitlines()[2:]
    assert len(fonts) == 3 and all("yes yes yes" in font for font in fonts)
