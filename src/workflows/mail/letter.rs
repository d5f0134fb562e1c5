//! What a mail is made of. Its text part and its HTML part show the same letter.

use std::fmt::Display;

use askama::Template;
use diesel::PgConnection;

use super::Links;
use crate::db::task::Notice;
use crate::domain::branding::Brand;
use crate::domain::payments::bank::BankDetails;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::language::Words;
use crate::workflows::Setup;

pub struct Letter<'a> {
    words: &'a Words,
    site: &'a str,
    pub subject: String,
    greeting: String,
    paragraphs: Vec<String>,
    items: Vec<String>,
    /// Its label and its address.
    button: Option<(String, String)>,
    ways_to_pay: Option<WaysToPay>,
}

/// With neither, the reader is asked to write to us.
pub struct WaysToPay {
    /// The address of the page for it.
    pub by_card: Option<String>,
    pub by_transfer: Option<BankDetails>,
}

#[derive(Template)]
#[template(path = "mail/letter.txt")]
pub struct AsText<'a> {
    pub letter: &'a Letter<'a>,
    pub brand: &'a Brand,
}

#[derive(Template)]
#[template(path = "mail/letter.html")]
pub struct AsHtml<'a> {
    pub letter: &'a Letter<'a>,
    pub brand: &'a Brand,
}

impl Letter<'_> {
    pub fn paragraph(mut self, text: impl Display) -> Self {
        self.paragraphs.push(text.to_string());
        self
    }

    pub fn paragraph_if(self, text: Option<impl Display>) -> Self {
        text.into_iter().fold(self, Self::paragraph)
    }

    pub fn list(self, items: Vec<String>) -> Self {
        Self { items, ..self }
    }

    pub fn link(self, label: impl Display, address: &str) -> Self {
        Self { button: Some((label.to_string(), address.into())), ..self }
    }

    /// A link to one of our own pages.
    pub fn page(self, label: impl Display, path: &str) -> Self {
        let address = format!("{}{path}", self.site);
        self.link(label, &address)
    }

    pub fn payable(self, ways: WaysToPay) -> Self {
        Self { ways_to_pay: Some(ways), ..self }
    }

    pub fn with_links(mut self, links: Links) -> Self {
        let account_pages = format!("{}/account", self.site);
        let adapted = |address: String| match links {
            Links::NamingClient(client_id) if address.starts_with(&account_pages) => {
                let joiner = if address.contains('?') { '&' } else { '?' };
                Some(format!("{address}{joiner}account={}", client_id.public()))
            }
            Links::LeftOut => None,
            _ => Some(address),
        };
        self.button = self.button.and_then(|(label, address)| Some((label, adapted(address)?)));
        self.ways_to_pay =
            self.ways_to_pay.map(|ways| WaysToPay { by_card: ways.by_card.and_then(adapted), ..ways });
        self
    }

    pub fn addressed(self, name: Option<&str>) -> Self {
        let greeting = match name {
            Some(name) => self.words.say("mail-hello-name").with("name", name.replace(char::is_control, " ")),
            None => self.words.say("mail-hello"),
        };
        Self { greeting: greeting.to_string(), ..self }
    }
}

pub struct Writer<'a, 'db> {
    pub connection: &'db mut PgConnection,
    pub words: &'a Words,
    pub setup: &'a Setup,
    pub brand: &'a Brand,
    /// None where the mail is about no client.
    pub client_id: Option<ClientId>,
    pub now: Instant,
}

impl<'a> Writer<'a, '_> {
    pub fn begin(&self, subject: impl Display) -> Letter<'a> {
        Letter {
            words: self.words,
            site: &self.setup.site,
            subject: subject.to_string(),
            greeting: String::new(),
            paragraphs: Vec::new(),
            items: Vec::new(),
            button: None,
            ways_to_pay: None,
        }
    }

    pub fn letter(&mut self, notice: &Notice) -> Result<Letter<'a>> {
        match notice {
            Notice::Invoice { number } => self.invoice(number),
            Notice::DocumentCopy { number, due, replaced_by } => {
                self.copy(number, *due, replaced_by.as_deref())
            }
            Notice::Receipt { amount, method } => Ok(self.receipt(*amount, method)),
            Notice::Refunded { amount, method } => Ok(self.refunded(*amount, method)),
            Notice::ChargeFailed { amount, cause } => self.failed_charge(*amount, cause, false),
            Notice::CardBlocked { amount, cause } => self.failed_charge(*amount, cause, true),
            Notice::CardRemoved { last_four } => self.card_removed(last_four),
            Notice::ConfirmPayment { amount, link } => self.confirm_payment(*amount, link),
            Notice::MandateGiven { reference } => self.mandate_given(reference),
            Notice::DebitAnnounced { file } => self.debit_announced(file),
            Notice::DebitWithdrawn { number, amount } => Ok(self.debit_withdrawn(number, *amount)),
            Notice::DebitReturned { number, amount, reason, ends_mandate } => {
                self.debit_returned((number, *amount), reason.as_deref(), *ends_mandate)
            }
            Notice::Reminder { number, overdue, suspension_on } => {
                self.reminder(number, *overdue, *suspension_on)
            }
            Notice::Suspended { overdue, cancellation_on } => self.suspended(*overdue, *cancellation_on),
            Notice::ServicesCancelled => self.services_cancelled(),
            Notice::LowCredit { left, lasts_until } => self.low_credit(*left, lasts_until.as_ref()),
            Notice::OutOfCredit { short, suspension_at } => {
                self.out_of_credit(*short, suspension_at.as_ref())
            }
            Notice::SuspendedForCredit { short } => self.suspended_for_credit(*short),
            Notice::OverBudget { spent, budget } => Ok(self.over_budget(*spent, *budget)),
            Notice::ProjectOverBudget { project, spent, budget } => {
                Ok(self.project_over_budget(project, *spent, *budget))
            }
            Notice::DisputeSettled { invoice, answer, credit_note } => {
                Ok(self.dispute_settled(invoice, answer, credit_note.as_deref()))
            }
            Notice::PriceChange { from, changes } => self.price_change(from, changes),
            Notice::PriceChangeCalledOff { from, prices } => self.price_change_called_off(from, prices),
            Notice::OrderFailed { service, reason } => Ok(self.order_failed(service, reason.as_deref())),
            Notice::Outbid { service, price, max_bid, restart } => {
                Ok(self.outbid(service, *price, *max_bid, *restart))
            }
            Notice::PoolFilling(news) => self.pool_filling(news),
            Notice::SuspendedByStaff { reason } => Ok(self.suspended_by_staff(reason)),
            Notice::Resumed => Ok(self.resumed()),
            Notice::AccountClosing => Ok(self.account_closing()),
            Notice::AccountClosed => Ok(self.account_closed()),
            Notice::ConfirmEmail { link } => Ok(self.confirm_email(link)),
            Notice::ConfirmNewEmail { link } => Ok(self.confirm_new_email(link)),
            Notice::EmailChanged { new_email } => Ok(self.email_changed(new_email)),
            Notice::Reset { link } => Ok(self.reset(link)),
            Notice::Invitation { link } => Ok(self.invitation(link)),
            Notice::InvitationToJoin { client, role, link } => {
                Ok(self.invitation_to_join(client, *role, link))
            }
            Notice::PasswordChanged => Ok(self.password_changed()),
            Notice::SecondFactorOff => Ok(self.second_factor_off()),
            Notice::Alerts { messages } => Ok(self
                .begin("Billing needs your attention")
                .paragraph("The dashboard shows each of these until it is settled.")
                .list(messages.clone())
                .page("Open the dashboard", "/admin")),
            Notice::Test => Ok(self
                .begin("A test of your billing mail")
                .paragraph("Invoices and reminders are sent the same way as this mail, and look like it.")
                .paragraph("Check that it was not marked as spam, and that the link below opens your site.")
                .page("Open the checklist", "/admin/checklist")),
        }
    }
}
