//! Getting a held event billed, and voiding any event.

use super::correcting::correct;
use crate::actions::usage::VoidEvent;
use crate::domain::pages::events::{self, OddEvent};
use crate::domain::pages::services::ServiceRow;
use crate::web::prelude::*;
use crate::web::services::find;

pub fn routes() -> Vec<Route> {
    routes![held_event, void_held, event_form, void]
}

#[derive(Template)]
#[template(path = "admin/usage/held.html")]
struct HeldPage {
    event: OddEvent,
}

fn held_page(visit: &mut Visit<'_>, serial: i64) -> Result<Reply> {
    let event = events::held(visit.db, serial)?;
    visit.show(HeldPage { event })
}

#[get("/events/<id>/void")]
async fn held_event(staff: May<'_, VoidEvent>, id: i64) -> Reply {
    staff.run_on(id, held_page).await
}

#[post("/events/<id>/void", data = "<form>")]
async fn void_held(staff: May<'_, VoidEvent>, id: i64, form: Posted<Reason>) -> Reply {
    fn save(visit: &mut Visit<'_>, serial: i64, Reason { reason }: Reason) -> Result<Reply> {
        let OddEvent { subject, source, id, .. } = events::held(visit.db, serial)?;
        visit.perform(VoidEvent {
            subject: subject.unwrap_or_default(),
            source,
            id,
            held: true,
            serial: Some(serial),
            reason,
        })?;
        Reply::done("/admin/events", "The event is void. It stays on record, and is never billed.")
    }
    staff.submit_on(id, form, save, held_page).await
}

#[derive(Template)]
#[template(path = "admin/usage/void_event.html")]
struct VoidPage {
    service: ServiceRow,
    source: String,
    id: String,
}

/// The event's source and id are not trimmed, since spaces can be part of them.
fn source_and_id(visit: &Visit<'_>) -> (String, String) {
    let query = &visit.ui.arrival.query;
    (query.get("source").into(), query.get("key").into())
}

fn event_page(visit: &mut Visit<'_>, service_id: ServiceId) -> Result<Reply> {
    let (service, (source, id)) = (find(visit, service_id)?, source_and_id(visit));
    visit.show(VoidPage { service, source, id })
}

#[get("/services/<id>/event")]
async fn event_form(staff: May<'_, VoidEvent>, id: ServiceId) -> Reply {
    staff.run_on(id, event_page).await
}

#[post("/services/<id>/event", data = "<form>")]
async fn void(staff: May<'_, VoidEvent>, id: ServiceId, form: Posted<Reason>) -> Reply {
    fn save(visit: &mut Visit<'_>, service_id: ServiceId, Reason { reason }: Reason) -> Result<Reply> {
        let (service, (source, id)) = (find(visit, service_id)?, source_and_id(visit));
        let action =
            VoidEvent { subject: service.name.clone(), source, id, held: false, serial: None, reason };
        correct(visit, &service, action, "events", "The event is void.")
    }
    staff.submit_on(id, form, save, event_page).await
}
