//! Charging a client's card now, and switching automatic charging off and on.

use super::done;
use crate::actions::clients::{AllowCharging, StopCharging};
use crate::actions::payments::CollectPayment;
use crate::domain::payments::cards::{self, CreditCard};
use crate::domain::{clients, ledger};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![collect_form, collect, stop_form, stop_charging, allow_charging]
}

#[derive(Template)]
#[template(path = "admin/clients/collect.html")]
struct CollectPage {
    client: clients::Client,
    card: Option<CreditCard>,
    due: Decimal,
    stopped_because: Option<String>,
}

#[derive(FromForm)]
struct Collection {
    allow: bool,
}

fn collect_page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let page = CollectPage {
        client: clients::get(visit.db, id)?,
        card: cards::of_client(visit.db, id)?.into_iter().next(),
        due: ledger::collectable(visit.db, id)?.max(Decimal::ZERO),
        stopped_because: clients::profile::of(visit.db, id)?.charging_stopped_because,
    };
    visit.show(page)
}

#[get("/clients/<id>/collect")]
async fn collect_form(staff: May<'_, CollectPayment>, id: ClientId) -> Reply {
    staff.run_on(id, collect_page).await
}

#[post("/clients/<id>/collect", data = "<form>")]
async fn collect(staff: May<'_, CollectPayment>, id: ClientId, form: Posted<Collection>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ClientId, form: Collection) -> Result<Reply> {
        if form.allow {
            visit.perform(AllowCharging { client: id.into() })?;
        }
        let outcome = match visit.perform(CollectPayment { client: id.into() }) {
            // Staff can act on what the gateway said, which an error page would hide.
            Err(Error::Unavailable(cause)) => return Err(refusal!(GatewayRefused { cause })),
            outcome => outcome?,
        };
        match outcome.charged {
            Some(amount) => done(
                id,
                format!("{} is charged to their card, and a receipt is on its way.", visit.ui.money(amount)),
            ),
            None if outcome.is_processing => {
                done(id, "The gateway is processing the charge. It is booked as soon as it succeeds.")
            }
            None if form.allow => done(id, "Their card is charged automatically again. Nothing was due now."),
            None => Err(refusal!(NothingToCollect)),
        }
    }
    staff.slow().submit_on(id, form, save, collect_page).await
}

#[derive(Template)]
#[template(path = "admin/clients/stop_charging.html")]
struct StopPage {
    client: clients::Client,
}

fn stop_page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let client = clients::get(visit.db, id)?;
    visit.show(StopPage { client })
}

#[get("/clients/<id>/stop-charging")]
async fn stop_form(staff: May<'_, StopCharging>, id: ClientId) -> Reply {
    staff.run_on(id, stop_page).await
}

#[post("/clients/<id>/stop-charging", data = "<form>")]
async fn stop_charging(staff: May<'_, StopCharging>, id: ClientId, form: Posted<Reason>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ClientId, Reason { reason }: Reason) -> Result<Reply> {
        visit.perform(StopCharging { client: id.into(), reason })?;
        done(id, "They are no longer charged or debited automatically.")
    }
    staff.submit_on(id, form, save, stop_page).await
}

#[post("/clients/<id>/allow-charging", data = "<form>")]
async fn allow_charging(staff: May<'_, AllowCharging>, id: ClientId, form: Posted<Nothing>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ClientId, _: Nothing) -> Result<Reply> {
        visit.perform(AllowCharging { client: id.into() })?;
        done(id, "They are charged or debited automatically again.")
    }
    staff.submit_on(id, form, save, stop_page).await
}
