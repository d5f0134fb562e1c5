//! Reporting, in the platform's place, that an order is ready or has failed.

use crate::actions::services::{ActivateOrder, FailOrder};
use crate::values::input::ServiceRef;
use crate::web::prelude::*;
use crate::web::services::orders::pending_ref;

pub fn routes() -> Vec<Route> {
    routes![activation_form, activate, failure_form, fail]
}

#[derive(Template)]
#[template(path = "admin/usage/activate.html")]
struct ActivationPage {
    id: ServiceId,
    name: ServiceRef,
}

#[derive(FromForm)]
struct Since {
    at: Optional<Moment>,
}

fn activation_page(visit: &mut Visit<'_>, id: ServiceId) -> Result<Reply> {
    let name = pending_ref(visit, id)?;
    visit.show(ActivationPage { id, name })
}

#[get("/orders/<id>/activate")]
async fn activation_form(staff: May<'_, ActivateOrder>, id: ServiceId) -> Reply {
    staff.run_on(id, activation_page).await
}

#[post("/orders/<id>/activate", data = "<form>")]
async fn activate(staff: May<'_, ActivateOrder>, id: ServiceId, form: Posted<Since>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ServiceId, form: Since) -> Result<Reply> {
        let service = pending_ref(visit, id)?;
        let service = visit.perform(ActivateOrder { service, at: form.at.0 })?;
        Reply::done(format!("/admin/services/{}", service.id), "It is active, and billing has begun.")
    }
    staff.submit_on(id, form, save, activation_page).await
}

#[derive(Template)]
#[template(path = "admin/usage/fail.html")]
struct FailurePage {
    id: ServiceId,
    name: ServiceRef,
}

fn failure_page(visit: &mut Visit<'_>, id: ServiceId) -> Result<Reply> {
    let name = pending_ref(visit, id)?;
    visit.show(FailurePage { id, name })
}

#[get("/orders/<id>/fail")]
async fn failure_form(staff: May<'_, FailOrder>, id: ServiceId) -> Reply {
    staff.run_on(id, failure_page).await
}

#[post("/orders/<id>/fail", data = "<form>")]
async fn fail(staff: May<'_, FailOrder>, id: ServiceId, form: Posted<Reason>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ServiceId, Reason { reason }: Reason) -> Result<Reply> {
        let service = pending_ref(visit, id)?;
        visit.perform(FailOrder { service, reason })?;
        Reply::done(
            format!("/admin/orders/{id}"),
            "The order has ended. Its credit is free again, and the client is being told.",
        )
    }
    staff.submit_on(id, form, save, failure_page).await
}
