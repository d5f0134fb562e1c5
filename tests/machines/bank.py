"""A bank that collects direct debits, returns some, and writes statements that overlap."""

import random
from decimal import Decimal

FEE = Decimal("2.50")


class Bank:
    def __init__(self) -> None:
        self.entries: list[tuple[Decimal, str]] = []
        self.collected: dict[str, Decimal] = {}
        self.returned: set[str] = set()

    def collect(self, dice: random.Random, debits: list[dict[str, str]]) -> None:
        for debit in debits:
            name, amount = debit["id"], Decimal(debit["amount"])
            if name not in self.collected and name not in self.returned:
                self.entries.append((amount, f"/EREF/{name}"))
                if dice.random() < 0.25:
                    self.entries.append((-amount - FEE, f"/RTRN/AM04/EREF/{name}"))
                    self.returned.add(name)
                else:
                    self.collected[name] = amount

    def take_transfer(self, dice: random.Random, email: str) -> None:
        """It has no reference, and often equals an earlier one."""
        amount = dice.randint(1, 2) + Decimal("0.50")
        self.entries.append((amount, f"Top-up {email}"))

    def balance(self) -> Decimal:
        return sum((amount for amount, _ in self.entries), Decimal(0))

    def statement(self) -> str:
        """All of the day so far, as MT940."""

        def written(amount: Decimal, currency: str = "") -> str:
            return f"{'C' if amount >= 0 else 'D'}{currency}{abs(amount):.2f}".replace(".", ",")

        entries = "".join(f":61:260301{written(amount)}NTRFNONREF\n:86:{text}\n" for amount, text in self.entries)
        return f":20:1\n:25:1/1\n:60F:C260301EUR0,\n{entries}:62F:{written(self.balance(), '260301EUR')}\n"
