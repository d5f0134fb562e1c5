//! Payments, grants and refunds.

use super::clients::{change, form_about};
use crate::actions::clients::{AllowCharging, StopCharging};
use crate::actions::payments::{
    ClassifyReceipt, CollectPayment, GrantCredit, MatchReceipt, RecordPayment, RefundPayment, UnmatchReceipt,
    VoidPayment,
};
use crate::db::staging;
use crate::domain::payments::refunds;
use crate::values::input::AMOUNT;
use crate::values::tabular::without_currency;
use crate::web::blocks::kit::*;

pub fn list(visit: &mut Visit<'_>) -> Result<Reply> {
    let blocks = vec![
        Block::Actions(vec![link("Import a bank statement", "/admin/import?kind=payments")]),
        visit.list("Bank receipts", "None yet. Import a bank statement.", "bank_receipts", None)?,
        visit.list("Clients' payments", "None yet.", "payments", None)?,
    ];
    Page::new("Payments", blocks).reply()
}

pub const GRANT: FormPage = (
    |visit| {
        let form = form_about(visit, "Grant credit to", "Grant")?.field("amount", "Amount", AMOUNT);
        form.time("until", "What is left lapses at").optional().reason().once()
    },
    |visit| {
        let (amount, reason, until) =
            (visit.parsed("amount")?, visit.parsed("reason")?, visit.optional_parsed("until")?);
        change(visit, |client| GrantCredit { client, amount, reason, until })
    },
);

pub const RECORD_PAYMENT: FormPage = (
    |visit| {
        Ok(form_about(visit, "Record a bank payment from", "Record")?
            .field("reference", "The bank's reference", Kind::Label)
            .time("received_on", "Received on")
            .field("amount", "Amount", Kind::Label))
    },
    |visit| {
        // It is often pasted from a statement, with its currency.
        let amount = without_currency(visit.text("amount"), staging::currency(visit.db)?.as_ref());
        let amount =
            amount.and_then(|number| number.parse()).map_err(|cause| Error::unreadable("amount", cause))?;
        let (reference, received_on) = (visit.parsed("reference")?, visit.parsed("received_on")?);
        change(visit, |client| RecordPayment { client, reference, received_on, amount })
    },
);

pub const COLLECT: FormPage = (
    |visit| {
        let form = form_about(visit, "Charge the card of", "Charge what is due")?;
        Ok(form.checkbox("allow", "Also charge it automatically again, if that was stopped"))
    },
    |visit| {
        if visit.is_ticked("allow") {
            visit.perform(AllowCharging { client: visit.client_ref()? })?;
        }
        match visit.perform(CollectPayment { client: visit.client_ref()? }) {
            Ok(outcome) if outcome.charged.is_none() && !outcome.is_processing => {
                Err(refusal!(NothingToCollect))
            }
            // Staff can act on what the gateway said, which an error page would hide.
            Err(Error::Unavailable(cause)) => Err(refusal!(GatewayRefused { cause })),
            outcome => outcome.and_then(|_| visit.done(format!("/admin/clients/{}", visit.client_id()?))),
        }
    },
);

pub const STOP_CHARGING: FormPage = (
    |visit| Ok(form_about(visit, "Stop charging the card of", "Stop")?.reason()),
    |visit| {
        let reason = visit.parsed("reason")?;
        change(visit, |client| StopCharging { client, reason })
    },
);

fn refund_form(visit: &mut Visit<'_>) -> Result<Form> {
    let reference = visit.text("reference");
    let how = match refunds::find_payment(visit.db, reference)?.method {
        PaymentMethod::Card => "It is sent to the card.",
        PaymentMethod::Bank => "It is only recorded: make the transfer at your bank.",
    };
    Form::new(format!("Refund {reference}"), "Refund")
        .explained(format!("A refund pays the client's credit back, so credit a paid invoice first. {how}"))
        .hidden("reference", reference)
        .field("amount", "Amount", AMOUNT)
        .optional()
        .hint("As much as can be, if left empty.")
        .reason()
        .once()
}

pub const REFUND: FormPage = (refund_form, |visit| {
    let client_id = refunds::find_payment(visit.db, visit.text("reference"))?.client_id;
    visit.perform(RefundPayment {
        reference: visit.parsed("reference")?,
        amount: visit.optional_parsed("amount")?,
        reason: visit.parsed("reason")?,
    })?;
    visit.done(format!("/admin/clients/{client_id}"))
});

fn receipt_form(visit: &mut Visit<'_>) -> Result<Form> {
    let choices = [
        ("match", "A client's payment"),
        ("payout", "The gateway's payout"),
        ("other", "Nothing to do with billing"),
        ("unmatch", "Booked wrongly: back to suspense"),
        ("void", "Mistyped: take it out of the books"),
    ];
    Ok(Form::new(format!("Bank receipt {}", visit.text("reference")), "Book")
        .hidden("reference", visit.text("reference"))
        .select("action", "It is", choices.map(|(value, label)| (value.into(), label.into())).to_vec())
        .field("client", "Client's email, for a payment", Kind::StoredEmail)
        .optional()
        .reason()
        .optional()
        .hint("Needed to unmatch it, or to take it out."))
}

pub const RECEIPT: FormPage = (receipt_form, |visit| {
    let reference = visit.parsed("reference")?;
    match visit.text("action") {
        "match" => visit.perform(MatchReceipt { reference, payer: visit.parsed("client")? })?,
        "unmatch" => visit.perform(UnmatchReceipt { reference, reason: visit.parsed("reason")? })?,
        "void" => visit.perform(VoidPayment { reference, reason: visit.parsed("reason")? })?,
        _ => visit.perform(ClassifyReceipt { reference, class: visit.parsed("action")? })?,
    }
    visit.done("/admin/payments")
});
