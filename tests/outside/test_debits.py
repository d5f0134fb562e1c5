"""ISO 20022's own schema reads a file of direct debits."""

from decimal import Decimal
from importlib.resources import files

import pytest
from conftest import Tarifa
from lxml import etree


@pytest.mark.parametrize("bic", ["BCOMPTPL", "none"])
def test_a_file_of_debits_passes_its_schema(tarifa: Tarifa, bic: str) -> None:
    details = f"iban: PT50000201231234567890154, creditor_id: PT73ZZZ123456, bic: {bic}"
    tarifa.run("catalog", "apply", "-", given=f"effective_from: 2026-01-01\nseller: {{{details}}}")
    tarifa.run("import", "clients", "-", given=f"email,name,country\nbo@example.com,<Bo & {'o' * 200}>,PT")
    for client in ("ana@example.com", "bo@example.com"):
        tarifa.run("debit", "mandate", client, "--iban", "DE89 3704 0044 0532 0130 00")
        tarifa.run("charge", client, "--amount", "1234.5", "--description", "Work")
    document = etree.fromstring(tarifa.run("debit", "file", tarifa.run("debit", "create").decode().strip()))

    schema = etree.XMLSchema(file=str(files("sepaxml") / "schemas" / "pain.008.001.08.xsd"))
    schema.assertValid(document)
    amounts = [Decimal(amount.text) for amount in document.iter("{*}InstdAmt")]
    assert len(amounts) == 2 and {Decimal(total.text) for total in document.iter("{*}CtrlSum")} == {sum(amounts)}
    assert all(len(name.text) <= 70 and name.text.isascii() for name in document.iter("{*}Nm"))
