//! Paying a client's credit back.

use crate::actions::payments::RefundPayment;
use crate::domain::payments::refunds;
use crate::domain::{clients, ledger};
use crate::values::kinds::PaymentMethod;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![refund_form, refund]
}

#[derive(Template)]
#[template(path = "admin/payments/refund.html")]
struct RefundPage {
    client: clients::Client,
    reference: Text,
    credit: Decimal,
}

#[derive(Template)]
#[template(path = "admin/payments/confirm_refund.html")]
struct ConfirmPage {
    client: clients::Client,
    amount: Decimal,
    is_by_card: bool,
}

#[derive(FromForm)]
struct Refund {
    amount: Optional<Text>,
    reason: Text,
}

fn payer(visit: &mut Visit<'_>, reference: &str) -> Result<clients::Client> {
    let client_id = refunds::find_payment(visit.db, reference)?.client_id;
    clients::get(visit.db, client_id)
}

fn page(visit: &mut Visit<'_>, reference: Text) -> Result<Reply> {
    let client = payer(visit, &reference)?;
    let credit = ledger::balance(visit.db, client.id)?.max(Decimal::ZERO);
    visit.show(RefundPage { client, reference, credit })
}

fn save(visit: &mut Visit<'_>, reference: Text, form: Refund) -> Result<Reply> {
    let (client, wanted) = (payer(visit, &reference)?, visit.optional_amount("amount", &form.amount)?);
    let refund =
        || RefundPayment { reference: reference.clone(), amount: wanted, reason: form.reason.clone() };
    let previewed = visit.preview(refund())?;
    let (amount, is_by_card) = (previewed.amount, previewed.method == PaymentMethod::Card);
    if !visit.is_confirmed(amount) {
        return visit.show(ConfirmPage { client, amount, is_by_card });
    }
    let amount = visit.perform(refund())?.amount;
    let outcome = if is_by_card {
        "is being sent to their card."
    } else {
        "is recorded as refunded. Now make the transfer at your bank."
    };
    Reply::done(format!("/admin/clients/{}", client.id), format!("{} {outcome}", visit.ui.money(amount)))
}

#[get("/payments/refund?<reference>")]
async fn refund_form(staff: May<'_, RefundPayment>, reference: Text) -> Reply {
    staff.run_on(reference, page).await
}

#[post("/payments/refund?<reference>", data = "<form>")]
async fn refund(staff: May<'_, RefundPayment>, reference: Text, form: Posted<Refund>) -> Reply {
    staff.submit_on(reference, form, save, page).await
}
