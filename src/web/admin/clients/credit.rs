//! Money that staff put on a client's account by hand. Each is confirmed with the balance that it leaves.

use chrono::NaiveDate;

use super::done;
use crate::actions::Action;
use crate::actions::payments::{AmendOpeningBalance, GrantCredit, RecordPayment};
use crate::db::local_time;
use crate::domain::{clients, ledger, moving_in};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![payment_form, record_payment, grant_form, grant, opening_form, amend_opening_balance]
}

#[derive(Template)]
#[template(path = "admin/clients/confirm_balance.html")]
struct ConfirmPage {
    client: clients::Client,
    what: &'static str,
    amount: Decimal,
    day: NaiveDate,
    note: String,
    before: Decimal,
    after: Decimal,
}

/// How the page that asks for confirmation describes what will be booked.
pub struct Summary {
    /// Such as "A bank payment".
    pub what: &'static str,
    pub amount: Decimal,
    pub day: NaiveDate,
    pub note: String,
}

/// Performs the action once the change that it makes to the client's balance is confirmed.
pub fn confirm_or_book<A: Action>(
    visit: &mut Visit<'_>,
    id: ClientId,
    action: impl Fn() -> A,
    Summary { what, amount, day, note }: Summary,
) -> Result<Reply> {
    let (client, before) = (clients::get(visit.db, id)?, ledger::balance(visit.db, id)?);
    let after = visit.preview_with(action(), |db, _| ledger::balance(db, id))?;
    if !visit.is_confirmed(after - before) {
        return visit.show(ConfirmPage { client, what, amount, day, note, before, after });
    }
    visit.perform(action())?;
    let ui = &visit.ui;
    match after == before {
        true => Reply::warning(
            format!("/admin/clients/{id}"),
            "The books already had that, so their balance has not changed.",
        ),
        false => done(
            id,
            format!("{what} of {} is booked. Their balance is now {}.", ui.money(amount), ui.money(after)),
        ),
    }
}

#[derive(Template)]
#[template(path = "admin/clients/record_payment.html")]
struct PaymentPage {
    client: clients::Client,
    balance: Decimal,
}

#[derive(FromForm)]
struct Payment {
    reference: Text,
    received_on: Moment,
    amount: Text,
}

fn payment_page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let (client, balance) = (clients::get(visit.db, id)?, ledger::balance(visit.db, id)?);
    visit.prefill("received_on", visit.ui.today);
    visit.show(PaymentPage { client, balance })
}

#[get("/clients/<id>/record-payment")]
async fn payment_form(staff: May<'_, RecordPayment>, id: ClientId) -> Reply {
    staff.run_on(id, payment_page).await
}

#[post("/clients/<id>/record-payment", data = "<form>")]
async fn record_payment(staff: May<'_, RecordPayment>, id: ClientId, form: Posted<Payment>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ClientId, form: Payment) -> Result<Reply> {
        let (amount, received_on) = (visit.amount("amount", &form.amount)?, form.received_on);
        let at = local_time::resolve(visit.db, received_on).map_err(|error| error.at_field("received_on"))?;
        let (day, note) = (local_time::date(visit.db, at)?, format!("Reference {}", form.reference));
        let record =
            || RecordPayment { client: id.into(), reference: form.reference.clone(), received_on, amount };
        confirm_or_book(visit, id, record, Summary { what: "A bank payment", amount: amount.0, day, note })
    }
    staff.slow().submit_on(id, form, save, payment_page).await
}

#[derive(Template)]
#[template(path = "admin/clients/grant.html")]
struct GrantPage {
    client: clients::Client,
}

#[derive(FromForm)]
struct Grant {
    amount: Text,
    until: Optional<Moment>,
    reason: Text,
}

fn grant_page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let client = clients::get(visit.db, id)?;
    visit.show(GrantPage { client })
}

#[get("/clients/<id>/grant")]
async fn grant_form(staff: May<'_, GrantCredit>, id: ClientId) -> Reply {
    staff.run_on(id, grant_page).await
}

#[post("/clients/<id>/grant", data = "<form>")]
async fn grant(staff: May<'_, GrantCredit>, id: ClientId, form: Posted<Grant>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ClientId, form: Grant) -> Result<Reply> {
        let (amount, until) = (visit.amount("amount", &form.amount)?, form.until.0);
        let lapses = match until {
            Some(until) => {
                let at = local_time::resolve(visit.db, until).map_err(|error| error.at_field("until"))?;
                format!("What is left lapses on {}", visit.ui.time(local_time::wall_time(visit.db, at)?))
            }
            None => "It does not lapse".into(),
        };
        let (day, note) = (visit.ui.today, format!("{}. {lapses}.", form.reason));
        let give = || GrantCredit { client: id.into(), amount, reason: form.reason.clone(), until };
        confirm_or_book(visit, id, give, Summary { what: "A grant", amount: amount.0, day, note })
    }
    staff.submit_on(id, form, save, grant_page).await
}

#[derive(Template)]
#[template(path = "admin/clients/opening_balance.html")]
struct OpeningPage {
    client: clients::Client,
}

#[derive(FromForm)]
struct Opening {
    amount: Text,
    reason: Text,
}

fn opening_page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let (client, balance) = (clients::get(visit.db, id)?, moving_in::opening_balance(visit.db, id)?);
    visit.prefill_number("amount", balance);
    visit.show(OpeningPage { client })
}

#[get("/clients/<id>/opening-balance")]
async fn opening_form(staff: May<'_, AmendOpeningBalance>, id: ClientId) -> Reply {
    staff.run_on(id, opening_page).await
}

#[post("/clients/<id>/opening-balance", data = "<form>")]
async fn amend_opening_balance(
    staff: May<'_, AmendOpeningBalance>,
    id: ClientId,
    form: Posted<Opening>,
) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ClientId, form: Opening) -> Result<Reply> {
        let amount = visit.amount("amount", &form.amount)?;
        let (day, note) = (visit.ui.today, form.reason.to_string());
        let amend = || AmendOpeningBalance { client: id.into(), amount, reason: form.reason.clone() };
        confirm_or_book(visit, id, amend, Summary { what: "An opening balance", amount: amount.0, day, note })
    }
    staff.submit_on(id, form, save, opening_page).await
}
