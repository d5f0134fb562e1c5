//! The ledger against a separate, simple model.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use crate::domain::invoices::vat::taxed;
use crate::harness::{ANA, Tarifa, start, succeeded};

const VAT_PERCENT: i64 = 23;

/// All in cents.
#[derive(Default)]
struct Model {
    accounts: BTreeMap<&'static str, i64>,
    invoices: Vec<Invoice>,
    refundable: Vec<i64>,
    credit: i64,
}

#[derive(Default)]
struct Invoice {
    total: i64,
    due: i64,
    written_off: i64,
    credited: i64,
}

fn rounded(numerator: i64, denominator: i64) -> i64 {
    (2 * numerator + denominator) / (2 * denominator)
}

fn euros(cents: i64) -> Decimal {
    Decimal::new(cents, 2)
}

impl Model {
    fn debit(&mut self, account: &'static str, cents: i64) {
        *self.accounts.entry(account).or_default() += cents;
    }

    fn receive(&mut self, cents: i64, named: Option<usize>) {
        self.credit += cents;
        if let Some(invoice) = named.map(|index| &mut self.invoices[index]) {
            let recovered = invoice.written_off.min(cents);
            invoice.written_off -= recovered;
            invoice.due += recovered;
            self.debit("expenses:bad-debts", -recovered);
        }
        for index in named.into_iter().chain(0..self.invoices.len()) {
            let applied = self.invoices[index].due.min(self.credit);
            self.invoices[index].due -= applied;
            self.credit -= applied;
        }
    }

    /// What is left of a payment recovers other bad debts, oldest first.
    fn recover_with(&mut self, mut spare: i64) {
        for index in 0..self.invoices.len() {
            let recovered = self.invoices[index].written_off.min(spare);
            self.invoices[index].written_off -= recovered;
            (spare, self.credit) = (spare - recovered, self.credit - recovered);
            self.debit("expenses:bad-debts", -recovered);
        }
    }

    /// Does something random to both, and checks that they agree on whether it is allowed.
    fn step(&mut self, tarifa: &Tarifa, random: &mut fastrand::Rng) {
        let cents = random.i64(100..6000);
        let chosen = random.choice(0..self.invoices.len());
        let number = chosen.map(|index| format!("INV-2026-{:06}", index + 1)).unwrap_or_default();
        let is_accepted =
            |command: String| tarifa.attempt(&format!("{command} --reason test"), "").status.success();
        match (random.u8(..10), chosen, random.choice(0..self.refundable.len())) {
            (0..=1, ..) => {
                let named = chosen.filter(|_| random.bool());
                let row = format!(
                    "B{},2026-12-01,{},{ANA},{}",
                    self.refundable.len(),
                    euros(cents),
                    named.map_or("", |_| &number)
                );
                tarifa.import("payments", &format!("reference,received_on,amount,client,invoice\n{row}"));
                self.refundable.push(cents);
                self.debit("assets:bank", cents);
                let before = self.credit;
                self.receive(cents, named);
                self.recover_with(self.credit - before);
            }
            (2..=3, Some(index), _) => {
                let Invoice { total, credited, .. } = self.invoices[index];
                let gross = if random.bool() { cents / 2 } else { (total - credited).max(100) };
                assert_eq!(
                    is_accepted(format!("credit {number} --amount {}", euros(gross))),
                    credited + gross <= total
                );
                if credited + gross <= total {
                    let net_of = |gross| rounded(gross * 100, 100 + VAT_PERCENT);
                    let net = net_of(credited + gross) - net_of(credited);
                    self.invoices[index].credited += gross;
                    self.debit("revenues:sales", net);
                    self.debit("liabilities:vat", gross - net);
                    self.receive(gross, chosen);
                }
            }
            (4..=5, _, Some(payment)) => {
                let is_allowed = cents / 4 <= self.refundable[payment].min(self.credit);
                assert_eq!(
                    is_accepted(format!("payment refund B{payment} --amount {}", euros(cents / 4))),
                    is_allowed
                );
                if is_allowed {
                    self.refundable[payment] -= cents / 4;
                    self.credit -= cents / 4;
                    self.debit("assets:bank", -(cents / 4));
                }
            }
            (6, Some(index), _) => {
                let lost = std::mem::take(&mut self.invoices[index].due);
                assert_eq!(is_accepted(format!("write-off {number}")), lost > 0);
                self.invoices[index].written_off += lost;
                self.debit("expenses:bad-debts", lost);
            }
            _ => {
                tarifa.invoice(&euros(cents).to_string());
                let tax = rounded(cents * VAT_PERCENT, 100);
                self.invoices.push(Invoice { total: cents + tax, due: cents + tax, ..Invoice::default() });
                self.debit("revenues:sales", -cents);
                self.debit("liabilities:vat", -tax);
                self.receive(0, None);
            }
        }
    }
}

#[test]
fn random_histories_match_the_model_in_every_account() {
    for seed in 0..4 {
        let (tarifa, mut model, mut random) =
            (taxed("{PT: 23}"), Model::default(), fastrand::Rng::with_seed(seed));
        for step in 0..40 {
            model.step(&tarifa, &mut random);
            model
                .accounts
                .insert("assets:receivable", model.invoices.iter().map(|invoice| invoice.due).sum());
            model.accounts.insert("liabilities:client-credit", -model.credit);

            let accounts = model.accounts.iter().filter(|(_, cents)| **cents != 0);
            let accounts: Vec<_> =
                accounts.map(|(account, cents)| format!("{account} {}", euros(*cents))).collect();
            assert_eq!(tarifa.accounts(), accounts, "seed {seed}, step {step}");
            let due: Vec<_> = model.invoices.iter().map(|invoice| euros(invoice.due).to_string()).collect();
            assert_eq!(tarifa.amounts_due(), due, "seed {seed}, step {step}");
        }
    }
}

#[test]
fn credit_is_applied_once_when_two_invoices_are_issued_at_once() {
    let tarifa = Tarifa::new();
    tarifa.add_storage("disk", ANA, "2026-03-01", "40");
    tarifa.pay("top-up", "50.00");
    let commands =
        ["close --until 2026-04-01".into(), format!("charge {ANA} --amount 40 --description Work")];
    for issuing in commands.map(|command| start(&mut tarifa.command(&command))) {
        succeeded(issuing.wait_with_output().unwrap());
    }
    assert_eq!(
        (tarifa.amounts_due(), tarifa.balance()),
        (vec!["0.00".into(), "30.00".into()], "-30.00".into())
    );
}
