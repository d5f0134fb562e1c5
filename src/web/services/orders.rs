//! An order that waits for the platform.

use crate::actions::services::CancelService;
use crate::domain::orders;
use crate::domain::pages::services::{self, ServiceRow};
use crate::values::input::ServiceRef;
use crate::values::kinds::{OrderState, ServiceState};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![order, cancel_form, cancel]
}

fn stored(visit: &mut Visit<'_>, id: ServiceId) -> Result<orders::StoredOrder> {
    visit.ui.actor.reach(orders::get(visit.db, id), |order| order.owner_id)
}

/// A ref can be ordered again, so the page of an order that has ended must not act on a later one.
pub fn pending_ref(visit: &mut Visit<'_>, id: ServiceId) -> Result<ServiceRef> {
    let order = stored(visit, id)?;
    match order.state(visit.now) {
        OrderState::Pending => order.name.parse().map_err(|_| refusal!(NotFound)),
        state => Err(refusal!(OrderEnded { state: state.to_string() })),
    }
}

#[derive(Template)]
#[template(path = "services/pending.html")]
struct OrderPage {
    service: ServiceRow,
}

#[get("/orders/<id>")]
async fn order(reader: ClientOrStaff<'_>, id: ServiceId) -> Reply {
    fn page(visit: &mut Visit<'_>, id: ServiceId) -> Result<Reply> {
        let order = stored(visit, id)?;
        if order.state(visit.now) == OrderState::Activated {
            let service = crate::domain::services::find(visit.db, &order.name)?;
            return Reply::to(format!("{}/services/{}", visit.ui.base(), service.service_id));
        }
        let service = services::of_order(visit.db, order.key(), visit.now)?;
        visit.show(OrderPage { service })
    }
    reader.run_on(id, page).await
}

#[derive(Template)]
#[template(path = "services/cancel_order.html")]
struct CancelPage {
    id: ServiceId,
    name: ServiceRef,
}

fn cancel_page(visit: &mut Visit<'_>, id: ServiceId) -> Result<Reply> {
    let name = pending_ref(visit, id)?;
    visit.show(CancelPage { id, name })
}

#[get("/orders/<id>/cancel")]
async fn cancel_form(user: May<'_, CancelService>, id: ServiceId) -> Reply {
    user.run_on(id, cancel_page).await
}

#[post("/orders/<id>/cancel", data = "<form>")]
async fn cancel(user: May<'_, CancelService>, id: ServiceId, form: Posted<Nothing>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ServiceId, _: Nothing) -> Result<Reply> {
        let service = pending_ref(visit, id)?;
        visit.perform(CancelService { service, at: None, at_term_end: None, replace: false })?;
        Reply::done(format!("{}/orders/{id}", visit.ui.base()), visit.ui.say("order-cancelled"))
    }
    user.submit_on(id, form, save, cancel_page).await
}
