//! Mail about invoices, payments and credit. Each that asks for money says how to pay.

use chrono::{NaiveDate, NaiveDateTime};
use rust_decimal::Decimal;

use super::letter::{Letter, WaysToPay, Writer};
use crate::db::task::Stored;
use crate::domain::invoices::{self, ByDebit, Document};
use crate::domain::payments::{bank, cards};
use crate::values::error::Result;
use crate::values::input::path_segment;

pub(super) const BILLING: &str = "/account/billing";

pub(super) fn invoice_path(number: &str) -> String {
    format!("/account/invoices/{}", path_segment(number))
}

impl<'a> Writer<'a, '_> {
    /// The letter, with the ways to pay one invoice, or else the account as a whole.
    pub(super) fn with_ways_to_pay(
        &mut self,
        letter: Letter<'a>,
        invoice: Option<&str>,
    ) -> Result<Letter<'a>> {
        let query = invoice.map(|number| format!("?invoice={}", path_segment(number))).unwrap_or_default();
        let by_card =
            self.setup.gateway.is_some().then(|| format!("{}{BILLING}/pay{query}", self.setup.site));
        let transfer = self.client_id.map(|id| bank::how_to_transfer(self.connection, id, invoice, self.now));
        Ok(letter.payable(WaysToPay { by_card, by_transfer: transfer.transpose()?.flatten() }))
    }

    fn document(&mut self, number: &str) -> Result<Document> {
        let owner = invoices::owner(self.connection, number)?;
        invoices::document(self.connection, owner, number)
    }

    fn debit(&mut self, number: &str) -> Result<Option<ByDebit>> {
        self.client_id.map_or(Ok(None), |client_id| ByDebit::of(self.connection, client_id, number))
    }

    pub(super) fn invoice(&mut self, number: &str) -> Result<Letter<'a>> {
        let (words, document) = (self.words, self.document(number)?);
        let (invoice, title) = (&document.invoice, document.invoice.title_in(words));
        let reissue =
            document.reissue.as_ref().map(|reissue| reissue.in_words(words, invoice.is_credit_note()));
        let letter = self
            .begin(&title)
            .paragraph(
                words.say("mail-attached").with("document", &title).with("amount", invoice.total.abs()),
            )
            .paragraph_if(reissue)
            .page(words.say("view-online"), &invoice_path(number));
        if document.payable <= Decimal::ZERO {
            let is_credited = document.payable < Decimal::ZERO && document.reissue.is_none();
            let outcome = is_credited.then(|| words.say("credited-to-account"));
            let is_paid = document.payable.is_zero();
            return Ok(letter.paragraph_if(outcome.or(is_paid.then(|| words.say("nothing-to-pay")))));
        }
        if let Some(debit) = self.debit(number)? {
            return Ok(letter.paragraph(debit.in_words(words)));
        }
        let card =
            self.client_id.map(|id| cards::charged_automatically(self.connection, id)).transpose()?.flatten();
        let request = match card.filter(|_| self.setup.gateway.is_some()) {
            Some(card) => words
                .say("mail-will-charge")
                .with("amount", document.payable)
                .with("card", card.last_four)
                .with("day", invoice.due_on),
            None => words.say("please-pay").with("amount", document.payable).with("day", invoice.due_on),
        };
        self.with_ways_to_pay(letter.paragraph(request), Some(number))
    }

    pub(super) fn copy(
        &mut self,
        number: &str,
        due: Decimal,
        replaced_by: Option<&str>,
    ) -> Result<Letter<'a>> {
        let (words, invoice) = (self.words, self.document(number)?.invoice);
        let title = invoice.title_in(words);
        let letter = self
            .begin(words.say("mail-copy-subject").with("document", &title))
            .paragraph(
                words
                    .say("mail-copy")
                    .with("document", &title)
                    .with("day", invoice.issued_on)
                    .with("amount", invoice.total),
            )
            .page(words.say("view-online"), &invoice_path(number));
        match replaced_by {
            Some(replacement) => Ok(letter.paragraph(words.say("replaced-by").with("number", replacement))),
            None if due.is_zero() => {
                Ok(letter.paragraph_if((!invoice.is_credit_note()).then(|| words.say("nothing-to-pay"))))
            }
            None => match self.debit(number)? {
                Some(debit) => Ok(letter.paragraph(debit.in_words(words))),
                None => self.with_ways_to_pay(
                    letter.paragraph(words.say("mail-left-to-pay").with("amount", due)),
                    Some(number),
                ),
            },
        }
    }

    pub(super) fn receipt(&self, amount: Decimal, method: &str) -> Letter<'a> {
        self.begin(self.words.say("mail-receipt-subject").with("amount", amount))
            .paragraph(self.words.name("mail-receipt", method).with("amount", amount))
            .page(self.words.say("see-balance"), BILLING)
    }

    pub(super) fn refunded(&self, amount: Decimal, method: &str) -> Letter<'a> {
        self.begin(self.words.say("mail-refund-subject").with("amount", amount))
            .paragraph(self.words.name("mail-refund", method).with("amount", amount))
            .page(self.words.say("see-balance"), BILLING)
    }

    pub(super) fn failed_charge(
        &mut self,
        amount: Decimal,
        cause: &str,
        is_final: bool,
    ) -> Result<Letter<'a>> {
        let words = self.words;
        let letter = self
            .begin(words.say("mail-declined-subject"))
            .paragraph(words.say("mail-declined").with("amount", amount).with("cause", cause))
            .paragraph_if(is_final.then(|| words.say("mail-card-blocked")))
            .page(words.say("add-another-card"), BILLING);
        self.with_ways_to_pay(letter, None)
    }

    pub(super) fn card_removed(&mut self, last_four: &str) -> Result<Letter<'a>> {
        let letter = self
            .begin(self.words.say("mail-card-removed-subject"))
            .paragraph(self.words.say("mail-card-removed").with("card", last_four))
            .page(self.words.say("add-another-card"), BILLING);
        self.with_ways_to_pay(letter, None)
    }

    pub(super) fn confirm_payment(&mut self, amount: Decimal, link: &str) -> Result<Letter<'a>> {
        let letter = self
            .begin(self.words.say("mail-confirm-payment-subject"))
            .paragraph(self.words.say("mail-confirm-payment").with("amount", amount))
            .link(self.words.say("confirm-payment"), link);
        self.with_ways_to_pay(letter, None)
    }

    pub(super) fn reminder(
        &mut self,
        number: &str,
        overdue: Decimal,
        suspension: Option<NaiveDate>,
    ) -> Result<Letter<'a>> {
        let words = self.words;
        let letter = self
            .begin(words.say("mail-reminder-subject").with("number", number))
            .paragraph(words.say("mail-reminder").with("amount", overdue).with("number", number))
            .paragraph_if(suspension.map(|day| words.say("mail-reminder-suspension").with("day", day)))
            .paragraph(words.say("mail-just-paid"))
            .page(words.say("view-and-pay"), &invoice_path(number));
        self.with_ways_to_pay(letter, None)
    }

    pub(super) fn suspended(
        &mut self,
        overdue: Decimal,
        cancellation: Option<NaiveDate>,
    ) -> Result<Letter<'a>> {
        let words = self.words;
        let letter = self
            .begin(words.say("mail-suspended-subject"))
            .paragraph(words.say("mail-suspended").with("amount", overdue))
            .paragraph_if(cancellation.map(|day| words.say("mail-cancellation").with("day", day)))
            .page(words.say("see-balance"), BILLING);
        self.with_ways_to_pay(letter, None)
    }

    pub(super) fn services_cancelled(&mut self) -> Result<Letter<'a>> {
        let letter = self
            .begin(self.words.say("mail-cancelled-subject"))
            .paragraph(self.words.say("mail-cancelled"))
            .page(self.words.say("see-balance"), BILLING);
        self.with_ways_to_pay(letter, None)
    }

    pub(super) fn low_credit(
        &mut self,
        left: Decimal,
        lasts_until: Option<&Stored<NaiveDateTime>>,
    ) -> Result<Letter<'a>> {
        let words = self.words;
        let letter = self
            .begin(words.say("mail-low-credit-subject"))
            .paragraph(words.say("mail-low-credit").with("amount", left))
            .paragraph_if(lasts_until.map(|time| words.say("credit-lasts-until").with("time", time)))
            .page(words.say("see-balance"), BILLING);
        self.with_ways_to_pay(letter, None)
    }

    pub(super) fn out_of_credit(
        &mut self,
        short: Decimal,
        suspension: Option<&Stored<NaiveDateTime>>,
    ) -> Result<Letter<'a>> {
        let words = self.words;
        let letter = self
            .begin(words.say("credit-run-out"))
            .paragraph(words.say("over-credit").with("amount", short))
            .paragraph_if(suspension.map(|time| words.say("mail-credit-suspension").with("time", time)))
            .page(words.say("see-balance"), BILLING);
        self.with_ways_to_pay(letter, None)
    }

    pub(super) fn suspended_for_credit(&mut self, short: Decimal) -> Result<Letter<'a>> {
        let letter = self
            .begin(self.words.say("mail-suspended-subject"))
            .paragraph(self.words.say("mail-suspended-for-credit").with("amount", short))
            .page(self.words.say("see-balance"), BILLING);
        self.with_ways_to_pay(letter, None)
    }

    pub(super) fn over_budget(&self, spent: Decimal, budget: Decimal) -> Letter<'a> {
        self.begin(self.words.say("mail-budget-subject"))
            .paragraph(self.words.say("mail-budget").with("spent", spent).with("budget", budget))
            .page(self.words.say("open-account"), "/account")
    }

    pub(super) fn project_over_budget(&self, project: &str, spent: Decimal, budget: Decimal) -> Letter<'a> {
        let state = self.words.say("mail-project-budget").with("spent", spent).with("budget", budget);
        self.begin(self.words.say("mail-project-budget-subject").with("project", project))
            .paragraph(state.with("project", project))
            .page(self.words.say("see-projects"), "/account/projects")
    }

    pub(super) fn dispute_settled(
        &self,
        invoice: &str,
        answer: &str,
        credit_note: Option<&str>,
    ) -> Letter<'a> {
        self.begin(self.words.say("mail-dispute-subject").with("number", invoice))
            .paragraph(answer)
            .paragraph_if(
                credit_note.map(|number| self.words.say("issued-credit-note").with("number", number)),
            )
            .page(self.words.say("view-online"), &invoice_path(invoice))
    }
}
