//! Saying what a bank receipt is, with the statement's row in view.

use crate::actions::payments::{ClassifyReceipt, MatchReceipt, UnmatchReceipt, VoidPayment};
use crate::domain::pages::clients::{self, ClientRow};
use crate::domain::pages::payments::{self, Receipt, Suggestion};
use crate::values::kinds::ReceiptClass;
use crate::web::admin::clients::credit::confirm_or_book;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![receipt_form, book]
}

#[derive(Template)]
#[template(path = "admin/payments/receipt.html")]
struct ReceiptPage {
    receipt: Receipt,
    suggestions: Vec<Suggestion>,
    /// None until something is searched for.
    found: Option<List<ClientRow>>,
}

#[derive(FromForm)]
struct Booking {
    action: Text,
    /// A client's email or id, or an invoice's number.
    client: Optional<Text>,
    reason: Optional<Text>,
}

fn page(visit: &mut Visit<'_>, reference: Text) -> Result<Reply> {
    let (receipt, wanted) = (payments::receipt(visit.db, &reference)?, visit.wanted()?);
    let suggestions =
        if receipt.state == "suspense" { payments::suggestions(visit.db, &receipt)? } else { Vec::new() };
    let found = wanted.search.is_some().then(|| clients::list(visit.db, &wanted)).transpose()?;
    visit.show(ReceiptPage { receipt, suggestions, found })
}

fn save(visit: &mut Visit<'_>, reference: Text, form: Booking) -> Result<Reply> {
    let receipt = payments::receipt(visit.db, &reference)?;
    if let (Some(payer), "unmatch" | "void") = (receipt.payer_id, &*form.action) {
        visit.describe(format!(
            "{reference} · {} · Reason: {}",
            visit.ui.money(receipt.amount),
            visit.typed("reason")
        ));
        let note = format!("Of the bank payment {reference}. What it paid is open again.");
        let (shown, reason) =
            (("A reversal", receipt.amount, visit.ui.today, note), form.reason.required("reason")?);
        return if &*form.action == "void" {
            confirm_or_book(
                visit,
                payer,
                || VoidPayment { reference: reference.clone(), reason: reason.clone() },
                shown,
            )
        } else {
            confirm_or_book(
                visit,
                payer,
                || UnmatchReceipt { reference: reference.clone(), reason: reason.clone() },
                shown,
            )
        };
    }
    let amount = visit.ui.money(receipt.amount);
    let outcome = match &*form.action {
        "match" => {
            visit.describe(format!("{reference} · {amount}"));
            visit.perform(MatchReceipt {
                reference: reference.clone(),
                payer: form.client.required("client")?,
            })?;
            format!(
                "{amount} is booked as a payment from {}.",
                payments::receipt(visit.db, &reference)?.payer.unwrap_or_default()
            )
        }
        "unmatch" => {
            visit.perform(UnmatchReceipt { reference, reason: form.reason.required("reason")? })?;
            format!("{amount} is back among the receipts to match.")
        }
        "void" => {
            visit.perform(VoidPayment { reference, reason: form.reason.required("reason")? })?;
            format!("{amount} is out of the books, and its reference can be used again.")
        }
        class => {
            let class = class.parse().map_err(|_| Error::invalid("action", Refusal::NotInList))?;
            let booked_as = if class == ReceiptClass::Payout {
                "the gateway’s payout"
            } else {
                "nothing to do with billing"
            };
            visit.describe(format!("{reference} · {amount} · Booked as {booked_as}"));
            visit.perform(ClassifyReceipt { reference, class })?;
            format!("{amount} is booked as {booked_as}.")
        }
    };
    Reply::done("/admin/payments?tab=receipts", outcome)
}

#[get("/payments/receipt?<reference>")]
async fn receipt_form(staff: May<'_, MatchReceipt>, reference: Text) -> Reply {
    staff.run_on(reference, page).await
}

#[post("/payments/receipt?<reference>", data = "<form>")]
async fn book(staff: May<'_, MatchReceipt>, reference: Text, form: Posted<Booking>) -> Reply {
    staff.submit_on(reference, form, save, page).await
}
