//! Documents that staff issue by hand, and what they do with an issued one.

use super::clients::form_about;
use crate::actions::invoices::{ChargeClient, CreditInvoice, ReissueInvoice, SendDocument, WriteOff};
use crate::domain::clients;
use crate::values::input::AMOUNT;
use crate::web::blocks::account::invoices::{invoice_address, named, named_number};
use crate::web::blocks::kit::*;

pub const CHARGE: FormPage = (
    |visit| {
        let form = form_about(visit, "A one-off charge for", "Issue the invoice")?;
        form.field("amount", "Amount before VAT", AMOUNT)
            .field("description", "Description", Kind::Text)
            .once()
    },
    |visit| {
        let invoice = visit.perform(ChargeClient {
            client: visit.client_ref()?,
            amount: visit.parsed("amount")?,
            description: visit.parsed("description")?,
        })?;
        visit.done(visit.invoice_address(&invoice.number))
    },
);

fn credit_form(visit: &mut Visit<'_>) -> Result<Form> {
    let (_, document) = named(visit)?;
    let lines = (1..).zip(&document.lines).map(|(position, line): (i32, _)| {
        let service = line.service.as_deref().unwrap_or_default();
        (position.to_string(), format!("{service} {}: {}", line.description, line.amount))
    });
    Form::new(format!("Credit {}", document.invoice.number), "Issue the credit note")
        .explained("Give an amount or a line. With neither, all that is left is credited.")
        .field("amount", "Amount, VAT included", AMOUNT)
        .optional()
        .select("line", "Line", lines.collect())
        .optional()
        .reason()
        .hint("The client sees this.")
        .once()
}

pub const CREDIT: FormPage = (credit_form, |visit| {
    let (amount, line) = (visit.optional_parsed("amount")?, visit.optional_parsed("line")?);
    let all = amount.is_none() && line.is_none();
    let note = visit.perform(CreditInvoice {
        number: named_number(visit)?,
        amount,
        line,
        all,
        reason: visit.parsed("reason")?,
    })?;
    visit.done(visit.invoice_address(&note.number))
});

pub const WRITE_OFF: FormPage = (
    |visit| {
        Ok(Form::new(format!("Write off {}", named(visit)?.1.invoice.number), "Write off what is due")
            .reason())
    },
    |visit| {
        visit.perform(WriteOff { number: named_number(visit)?, reason: visit.parsed("reason")? })?;
        visit.done(invoice_address(visit))
    },
);

pub const REISSUE: FormPage = (
    |visit| {
        Form::new(format!("Reissue {}", named(visit)?.1.invoice.number), "Reissue it")
            .explained(
                "A credit note cancels it, and a new invoice has the same lines and payments. That one takes the \
                 client's and your own details as they are now, and its VAT follows them, so correct them first.",
            )
            .checkbox("keep_vat", "Keep its VAT, country and VAT id")
            .reason()
            .hint("The client sees this.")
            .once()
    },
    |visit| {
        let replacement = visit.perform(ReissueInvoice {
            number: named_number(visit)?,
            keep_vat: visit.is_ticked("keep_vat"),
            reason: visit.parsed("reason")?,
        })?;
        visit.done(visit.invoice_address(&replacement.number))
    },
);

pub const SEND: FormPage = (
    |visit| {
        let (client_id, document) = named(visit)?;
        let email = clients::get(visit.db, client_id)?.email;
        Form::new(format!("Send {} again", document.invoice.number), "Send it")
            .explained(format!("It goes to {email}."))
            .once()
    },
    |visit| {
        visit.perform(SendDocument { number: named_number(visit)? })?;
        visit.done(invoice_address(visit))
    },
);
