//! How a client is invoiced, which is set both when they are added and when they are changed.

use diesel::PgConnection;

use super::changed;
use crate::actions::prelude::*;
use crate::domain::clients::invoicing::{self, Invoicing};
use crate::domain::clients::profile;
use crate::domain::clients::recipients::{self, MAX_FURTHER_ADDRESSES};
use crate::values::ids::ClientId;
use crate::values::kinds::EInvoice;
use crate::values::peppol_id;
use crate::values::tabular::Kind;

/// A field that is `None` stays as it is, and `Some(None)` clears it.
pub(super) struct InvoicingChange {
    pub payment_days: Option<Option<i32>>,
    pub buyer_reference: Option<Option<Text>>,
    pub e_invoice: Option<EInvoice>,
    pub peppol_id: Option<Option<Text>>,
    pub invoice_emails: Option<Vec<Text>>,
}

impl InvoicingChange {
    pub(super) fn apply(&self, context: &mut Context<'_>, client_id: ClientId) -> Result<()> {
        if self.payment_days.is_some() {
            context.require(Permission::Accounts)?;
        }
        let before = profile::of(context.db, client_id)?.invoicing;
        let peppol_id = changed(&self.peppol_id, &before.peppol_id).map(|id| peppol_id::read(&id));
        let after = Invoicing {
            buyer_reference: changed(&self.buyer_reference, &before.buyer_reference),
            e_invoice: self.e_invoice.unwrap_or(before.e_invoice),
            peppol_id: peppol_id.transpose().map_err(|cause| Error::unreadable("peppol_id", cause))?,
            payment_days: self.payment_days.unwrap_or(before.payment_days),
        };
        invoicing::set(context.db, client_id, &after)?;
        context.note_earlier("buyer_reference", before.buyer_reference, after.buyer_reference);
        context.note_earlier("e_invoice", Some(before.e_invoice), Some(after.e_invoice));
        context.note_earlier("peppol_id", before.peppol_id, after.peppol_id);
        context.note_earlier("payment_days", before.payment_days, after.payment_days);
        self.invoice_emails.iter().try_for_each(|emails| set_invoice_emails(context, client_id, emails))
    }
}

fn set_invoice_emails(context: &mut Context<'_>, client_id: ClientId, emails: &[Text]) -> Result<()> {
    if emails.len() > MAX_FURTHER_ADDRESSES {
        return Err(Error::invalid(
            "invoice_emails",
            Refusal::TooManyEmails { limit: MAX_FURTHER_ADDRESSES as i64 },
        ));
    }
    for email in emails {
        let refusal = |cause| Refusal::NotAnEmail { cause: format!("{email}: {cause}") };
        Kind::Email.read_argument(email).map_err(|cause| Error::invalid("invoice_emails", refusal(cause)))?;
    }
    let listed = |db: &mut PgConnection| -> Result<_> {
        Ok(Some(recipients::further_addresses(db, client_id)?.join(", ")).filter(|all| !all.is_empty()))
    };
    let before = listed(context.db)?;
    recipients::set_further_addresses(
        context.db,
        client_id,
        &Vec::from_iter(emails.iter().map(|email| &**email)),
    )?;
    let after = listed(context.db)?;
    context.note_earlier("invoice_emails", before, after);
    Ok(())
}
