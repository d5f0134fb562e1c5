//! Matching bank receipts: a list of those that wait, with their likely payers, and a page for each receipt.

use crate::actions::payments::{
    ClassifyReceipt, MatchReceipt, Share, SplitReceipt, UnmatchReceipt, VoidPayment,
};
use crate::domain::pages::clients::{self, ClientRow};
use crate::domain::pages::matching::{self, Waiting};
use crate::domain::pages::payments::{self, Receipt};
use crate::values::kinds::ReceiptClass;
use crate::web::admin::clients::credit::{Summary, confirm_or_book};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![waiting_list, receipt_form, book]
}

/// The form for a split has this many rows. What is left over can be split again.
const SHARES: usize = 6;

#[derive(Template)]
#[template(path = "admin/payments/matching.html")]
struct MatchingPage {
    list: List<Waiting>,
}

#[get("/payments/matching")]
async fn waiting_list(staff: May<'_, MatchReceipt>) -> Reply {
    fn page(visit: &mut Visit<'_>) -> Result<Reply> {
        let wanted = visit.wanted()?.with_status("suspense");
        let List { rows, page, has_more, totals } = payments::receipts(visit.db, &wanted)?;
        let rows = matching::with_likely(visit.db, rows)?;
        visit.show(MatchingPage { list: List { rows, page, has_more, totals } })
    }
    staff.run(page).await
}

#[derive(Template)]
#[template(path = "admin/payments/receipt.html")]
struct ReceiptPage {
    waiting: Waiting,
    parts: Vec<Receipt>,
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
    let waiting = matching::with_likely(visit.db, vec![receipt])?.remove(0);
    let named = waiting.payers.iter().filter(|payer| payer.by_reference || payer.by_iban || payer.by_name);
    for (row, payer) in named.enumerate() {
        visit.prefill(&format!("payer_{row}"), payer.target());
    }
    let found = wanted.search.is_some().then(|| clients::list(visit.db, &wanted)).transpose()?;
    let parts = payments::parts_of(visit.db, &reference)?;
    visit.show(ReceiptPage { waiting, parts, found })
}

/// The rows of the form that have an amount.
fn shares(visit: &mut Visit<'_>) -> Result<Vec<Share>> {
    let mut shares = Vec::new();
    for (payer, amount) in (0..SHARES).map(|row| (format!("payer_{row}"), format!("amount_{row}"))) {
        let Ok(typed) = visit.typed(&amount).parse::<Text>() else { continue };
        let payer = visit.typed(&payer).parse().map_err(|_| Error::invalid(&payer, Refusal::Required))?;
        shares.push(Share { payer, amount: visit.amount(&amount, &typed)? });
    }
    if shares.is_empty() { Err(Error::invalid("amount_0", Refusal::Required)) } else { Ok(shares) }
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
        let summary = Summary { what: "A reversal", amount: receipt.amount, day: visit.ui.today, note };
        let reason = form.reason.required("reason")?;
        return if &*form.action == "void" {
            let void = || VoidPayment { reference: reference.clone(), reason: reason.clone() };
            confirm_or_book(visit, payer, void, summary)
        } else {
            let unmatch = || UnmatchReceipt { reference: reference.clone(), reason: reason.clone() };
            confirm_or_book(visit, payer, unmatch, summary)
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
            match payments::receipt(visit.db, &reference)?.payer {
                Some(payer) => format!("{amount} is booked as a payment from {payer}."),
                None => format!("{amount} is booked as the direct debits of that file."),
            }
        }
        "split" => {
            let shares = shares(visit)?;
            let listed =
                shares.iter().map(|share| format!("{} to {}", visit.ui.money(share.amount.0), share.payer));
            let listed = Vec::from_iter(listed).join(", ");
            visit.describe(format!("{reference} · {listed}"));
            let rest = receipt.amount - shares.iter().map(|share| share.amount.0).sum::<Decimal>();
            visit.perform(SplitReceipt { reference, shares })?;
            let rest = (!rest.is_zero()).then(|| format!(" The other {} waits here.", visit.ui.money(rest)));
            format!("Booked: {listed}.{}", rest.unwrap_or_default())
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
    Reply::done("/admin/payments/matching", outcome)
}

#[get("/payments/receipt?<reference>")]
async fn receipt_form(staff: May<'_, MatchReceipt>, reference: Text) -> Reply {
    staff.run_on(reference, page).await
}

#[post("/payments/receipt?<reference>", data = "<form>")]
async fn book(staff: May<'_, MatchReceipt>, reference: Text, form: Posted<Booking>) -> Reply {
    staff.submit_on(reference, form, save, page).await
}
