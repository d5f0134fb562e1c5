//! What must hold for the books after every step.

use rust_decimal::Decimal;

use super::Life;

#[derive(Debug)]
struct Totals {
    credit: Decimal,
    due: Decimal,
    written_off: Decimal,
    from_grants: Decimal,
    charged: Decimal,
}

impl Life {
    fn totals(&self, source: &str) -> Totals {
        let row = self.tarifa.rows(&format!("SELECT * FROM {source}")).remove(0);
        let sums: Vec<Decimal> = row.split(' ').map(|sum| sum.parse().unwrap()).collect();
        Totals { credit: sums[0], due: sums[1], written_off: sums[2], from_grants: sums[3], charged: sums[4] }
    }

    pub(super) fn assert_invariants(&self) {
        let now = self.totals("totals");
        let unpaid = now.due + now.written_off + now.from_grants;
        self.require(
            now.credit + (now.charged - unpaid) == self.paid
                && (Decimal::ZERO..=self.paid).contains(&now.credit)
                && now.written_off.min(now.from_grants) >= Decimal::ZERO,
            &format!("paid money is never lost or created: {} paid, {now:?}", self.paid),
        );
        self.require(now.credit.min(now.due) <= Decimal::ZERO, "credit pays what is due");

        let then = self.totals(&format!(
            "totals_if_all_is_credited('{}', '{}')",
            self.story.len(),
            self.tarifa.now()
        ));
        // An opening debt cannot be credited, so it may have taken some of the money.
        let opening_debt = (-self.opening_balance).max(Decimal::ZERO);
        let unpaid = then.due + then.written_off + then.from_grants;
        self.require(
            then.charged == opening_debt
                && unpaid <= opening_debt
                && then.credit == self.paid - (opening_debt - unpaid),
            &format!("crediting everything leaves what was paid: {} paid, {then:?}", self.paid),
        );

        for (number, _) in self.open_invoices() {
            self.require(
                !self.given_up.contains(&number),
                &format!("nothing is due on {number}, which was given up"),
            );
        }
        if self.is_punctual {
            self.require(self.tarifa.rows("TABLE reminders").is_empty(), "a punctual client is never chased");
        }
    }
}
