//! Mail about direct debits. The scheme wants a payer told of each one ahead, with the mandate and the creditor.

use rust_decimal::Decimal;

use super::about_money::{BILLING, invoice_path};
use super::letter::{Letter, Writer};
use crate::domain::payments::{arrears, debits, mandates};
use crate::values::bank_account::last_four;
use crate::values::error::{Result, refusal};

/// The codes that have words of their own.
const EXPLAINED: [&str; 6] = ["AC01", "AC04", "AC06", "AM04", "MD01", "MD06"];

impl<'a> Writer<'a, '_> {
    fn references(&self, mandate: &str, creditor_id: &str) -> String {
        self.words
            .say("mail-mandate-references")
            .with("mandate", mandate)
            .with("creditor", creditor_id)
            .to_string()
    }

    pub(super) fn mandate_given(&mut self, reference: &str) -> Result<Letter<'a>> {
        let (words, mandate) = (self.words, mandates::get(self.connection, reference)?);
        let creditor = mandates::creditor(self.connection, self.now)?.ok_or(refusal!(NoCreditor))?;
        Ok(self
            .begin(words.say("mail-mandate-subject"))
            .paragraph(
                words
                    .say("mail-mandate")
                    .with("account", last_four(&mandate.iban))
                    .with("day", mandate.signed_on),
            )
            .paragraph(self.references(reference, &creditor.creditor_id))
            .paragraph(words.say("mandate-notice").with("days", creditor.notice_days))
            .paragraph(words.say("mandate-rights"))
            .page(words.say("see-balance"), BILLING))
    }

    pub(super) fn debit_announced(&mut self, file_id: &str) -> Result<Letter<'a>> {
        let (words, file) = (self.words, debits::file(self.connection, file_id)?);
        let own = debits::of_payer(self.connection, file_id, self.client_id.ok_or(refusal!(NotFound))?)?;
        let (first, total) =
            (own.first().ok_or(refusal!(NotFound))?, own.iter().map(|debit| debit.amount).sum::<Decimal>());
        let with_terms = |key| words.say(key).with("amount", total).with("day", file.collect_on);
        Ok(self
            .begin(with_terms("mail-debit-subject"))
            .paragraph(self.references(&first.mandate, &file.creditor_id))
            .paragraph(with_terms("mail-debit").with("account", last_four(&first.iban)))
            .list(
                own.iter().map(|debit| format!("{}: {}", debit.invoice, words.money(debit.amount))).collect(),
            )
            .page(words.say("see-balance"), BILLING))
    }

    pub(super) fn debit_withdrawn(&self, number: &str, amount: Decimal) -> Letter<'a> {
        self.begin(self.words.say("mail-debit-withdrawn-subject").with("number", number))
            .paragraph(self.words.say("mail-debit-withdrawn").with("amount", amount).with("number", number))
            .page(self.words.say("view-online"), &invoice_path(number))
    }

    pub(super) fn debit_returned(
        &mut self,
        (number, amount): (&str, Decimal),
        reason: Option<&str>,
        ends_mandate: bool,
    ) -> Result<Letter<'a>> {
        let words = self.words;
        let explained = reason.filter(|code| EXPLAINED.contains(code));
        // Credit or a write-off may have settled some of it meanwhile.
        let open = arrears::open_invoices(self.connection, self.client_id.ok_or(refusal!(NotFound))?)?;
        let due = open.into_iter().find(|(invoice, _)| invoice == number).map(|(_, due)| due);
        let letter = self
            .begin(words.say("mail-debit-returned-subject").with("number", number))
            .paragraph(words.say("mail-debit-returned").with("amount", amount).with("number", number))
            .paragraph_if(explained.map(|code| words.name("debit-return", code.to_lowercase())))
            .paragraph_if(ends_mandate.then(|| words.say("mail-mandate-ended")));
        let Some(due) = due else { return Ok(letter.page(words.say("view-online"), &invoice_path(number))) };
        let letter = letter
            .paragraph(words.say("mail-debit-still-due").with("amount", due))
            .page(words.say("view-and-pay"), &invoice_path(number));
        self.with_ways_to_pay(letter, Some(number))
    }
}
