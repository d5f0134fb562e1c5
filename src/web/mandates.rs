//! Giving and ending a mandate for direct debit, by a client or by staff who hold one on paper.

use crate::actions::payments::{EndMandate, GiveMandate};
use crate::domain::clients;
use crate::domain::payments::mandates::{self, Creditor, Mandate};
use crate::values::bank_account::{in_groups, last_four};
use crate::web::prelude::*;

pub fn client_routes() -> Vec<Route> {
    routes![own_mandate, change_own_mandate]
}

pub fn staff_routes() -> Vec<Route> {
    routes![mandate_form, change_mandate]
}

#[derive(Template)]
#[template(path = "account/mandate.html")]
struct MandatePage {
    client: clients::Client,
    creditor: Option<Creditor>,
    mandate: Option<Mandate>,
    is_used: bool,
}

#[derive(FromForm)]
struct Entered {
    end: bool,
    iban: Optional<Text>,
    holder: Optional<Text>,
    accepted: bool,
    reference: Optional<Text>,
    signed_on: Optional<Day>,
}

fn page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let page = MandatePage {
        client: clients::get(visit.db, id)?,
        creditor: mandates::creditor(visit.db, visit.now)?,
        mandate: mandates::current(visit.db, id)?,
        is_used: mandates::usable(visit.db, id)?.is_some(),
    };
    visit.prefill("holder", &page.client.name);
    visit.show(page)
}

fn save(visit: &mut Visit<'_>, id: ClientId, form: Entered) -> Result<Reply> {
    let next = visit.ui.billing_path(id);
    if form.end {
        visit.perform(EndMandate { client: id.into() })?;
        return Reply::done(next, visit.ui.say("mandate-ended"));
    } else if !form.accepted && !visit.ui.is_staff() {
        return Err(Error::invalid("accepted", Refusal::MandateNotAccepted));
    }
    let mandate = visit.perform(GiveMandate {
        client: id.into(),
        iban: form.iban.required("iban")?,
        holder: Some(form.holder.required("holder")?),
        reference: form.reference.0,
        signed_on: form.signed_on.0.map(|day| day.0),
    })?;
    if visit.ui.is_staff() {
        return Reply::done(
            next,
            format!("The mandate {} is stored, and the client is told.", mandate.reference),
        );
    }
    Reply::done(next, visit.ui.say("mandate-given").with("account", last_four(&mandate.iban)))
}

#[get("/billing/mandate")]
async fn own_mandate(client: May<'_, GiveMandate>) -> Reply {
    client.run(|visit| page(visit, visit.own_id()?)).await
}

#[post("/billing/mandate", data = "<form>")]
async fn change_own_mandate(client: May<'_, GiveMandate>, form: Posted<Entered>) -> Reply {
    client.submit_for_own(form, save, page).await
}

#[get("/clients/<id>/mandate")]
async fn mandate_form(staff: May<'_, GiveMandate>, id: ClientId) -> Reply {
    staff.run_on(id, page).await
}

#[post("/clients/<id>/mandate", data = "<form>")]
async fn change_mandate(staff: May<'_, GiveMandate>, id: ClientId, form: Posted<Entered>) -> Reply {
    staff.submit_on(id, form, save, page).await
}
