"""Poppler reads the PDF, and ZBar its QR code."""

import subprocess
from pathlib import Path

from conftest import Tarifa


def test_a_name_in_three_scripts_can_be_extracted_from_the_pdf(tarifa: Tarifa) -> None:
    number = tarifa.run("charge", "ana@example.com", "--amount", "10", "--description", "Work").decode().strip()
    pdf = tarifa.run("invoice", number, "--format", "pdf")
    assert "Łódź Пример 株式会社" in subprocess.check_output(["pdftotext", "-", "-"], input=pdf).decode()
    fonts = subprocess.check_output(["pdffonts", "-"], input=pdf).decode().splitlines()[2:]
    assert len(fonts) == 3 and all("yes yes yes" in font for font in fonts)


def test_a_banking_app_could_scan_the_printed_page(tarifa: Tarifa, tmp_path: Path) -> None:
    seller = "seller: {name: Müller & Söhne, iban: DE89370400440532013000, bic: COBADEFFXXX}"
    tarifa.run("catalog", "apply", "-", given=f"effective_from: 2025-01-01\n{seller}")
    number = tarifa.run("charge", "ana@example.com", "--amount", "10", "--description", "Work").decode().strip()
    pdf = tarifa.run("invoice", number, "--format", "pdf")
    subprocess.run(["pdftoppm", "-png", "-r", "150", "-singlefile", "-", tmp_path / "page"], input=pdf, check=True)
    scanned = subprocess.check_output(["zbarimg", "--quiet", "--oneshot", "--raw", "-Sbinary", tmp_path / "page.png"])
    header, payee = ["BCD", "002", "1", "SCT"], ["COBADEFFXXX", "Müller & Söhne", "DE89370400440532013000"]
    assert scanned.decode().split("\n") == [*header, *payee, "EUR12.30", "", "", number]
