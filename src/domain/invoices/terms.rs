//! What a document says about paying it, and what the law wants it to say.

use std::cmp::Ordering;

use rust_decimal::Decimal;

use super::Document;
use super::reissues::Reissue;
use crate::values::bank_account;
use crate::values::language::{Phrase, Words};
use crate::values::period;

impl Document {
    /// A sample shows the next number, and a payment that named it would go to whoever gets that number.
    pub(super) fn payment_reference(&self) -> &str {
        if self.is_sample { "SAMPLE" } else { &self.invoice.number }
    }

    pub(super) fn payment_terms_in(&self, words: &Words) -> String {
        let is_credit_note = self.invoice.is_credit_note();
        let outcome = match self.payable.cmp(&Decimal::ZERO) {
            _ if is_credit_note && self.reissue.is_some() => None,
            Ordering::Less => Some(words.say("credited-to-account")),
            Ordering::Equal => Some(words.say("nothing-to-pay")),
            Ordering::Greater => Some(match &self.debit {
                Some(debit) => debit.in_words(words),
                None => words.say("please-pay").with("amount", self.payable).with("day", self.invoice.due_on),
            }),
        };
        let reissue = self.reissue.as_ref().map(|reissue| reissue.in_words(words, is_credit_note));
        Vec::from_iter(reissue.into_iter().chain(outcome.map(|phrase| phrase.to_string()))).join(" ")
    }

    /// Plain UBL has these words in every release, whatever the language files say.
    pub(super) fn plain_payment_terms(&self) -> String {
        match &self.reissue {
            None => self.how_to_pay(),
            Some(Reissue { invoice, replacement, reason, .. }) if self.invoice.is_credit_note() => {
                format!("This cancels invoice {invoice}, which {replacement} replaces. The reason: {reason}")
            }
            Some(Reissue { invoice, .. }) => {
                format!("This replaces invoice {invoice}. {}", self.how_to_pay())
            }
        }
    }

    fn how_to_pay(&self) -> String {
        if self.payable < Decimal::ZERO {
            return "This amount is credited to your account.".into();
        } else if self.payable.is_zero() {
            return "Nothing is left to pay.".into();
        } else if let Some(debit) = &self.debit {
            return format!("This is collected by SEPA direct debit, under the mandate {}.", debit.mandate);
        }
        let iban = self.invoice.seller_iban.as_deref().map(bank_account::in_groups);
        format!(
            "Please pay by {}, with the reference {}.{}",
            period::day(self.invoice.due_on),
            self.invoice.number,
            iban.map(|iban| format!(" For a bank transfer, use IBAN {iban}.")).unwrap_or_default()
        )
    }

    /// A buyer with no VAT id counts as a consumer.
    pub fn legal_notes<'a>(&self, words: &'a Words) -> Vec<Phrase<'a>> {
        let has_category = |category| self.taxes.iter().any(|tax| tax.vat_category == category);
        let is_for_consumer = self.buyer.vat_id.is_none() && !self.invoice.is_carried_over;
        let is_from_germany = self.seller.as_ref().is_some_and(|seller| seller.country == "DE");
        let notes = [
            ("note-reverse-charge", has_category("AE")),
            ("note-includes-vat", is_for_consumer && has_category("S")),
            // Without this notice, a consumer is not in default by time alone (section 286(3) BGB).
            ("note-default", is_for_consumer && is_from_germany && self.payable > Decimal::ZERO),
        ];
        notes.into_iter().filter(|(_, applies)| *applies).map(|(key, _)| words.say(key)).collect()
    }
}
