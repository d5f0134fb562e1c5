//! Usage that needs a look, and correcting what is stored about a service.

mod correcting;
mod events;
mod facts;
mod lives;
mod orders;
mod outages;

use crate::domain::pages::events::{self as listed, Listed, OddEvent};
use crate::web::posted::query_string;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    [routes![list], events::routes(), facts::routes(), lives::routes(), orders::routes(), outages::routes()]
        .concat()
}

#[derive(Template)]
#[template(path = "admin/usage/list.html")]
struct UsagePage {
    listed: Listed,
}

/// Where an event that does not count can be dealt with.
fn address_of(event: &OddEvent) -> Option<String> {
    match (event.serial, event.service_id, event.type_name.as_deref()) {
        (Some(serial), ..) => Some(format!("/admin/events/{serial}/void")),
        (None, Some(id), Some(fact)) if event.source == "import" => {
            Some(format!("/admin/services/{id}/{fact}?{}", query_string(&[("key", &event.id)])))
        }
        (None, Some(id), _) => Some(format!(
            "/admin/services/{id}/event?{}",
            query_string(&[("source", &event.source), ("key", &event.id)])
        )),
        _ => None,
    }
}

#[get("/events")]
async fn list(staff: Staff<'_>) -> Reply {
    fn page(visit: &mut Visit<'_>) -> Result<Reply> {
        let listed = listed::list(visit.db, visit.ui.tab(), visit.wanted()?)?;
        visit.show(UsagePage { listed })
    }
    staff.run(page).await
}
