//! Starting and stopping an instance.

use super::find;
use crate::actions::services::{StartService, StopService};
use crate::domain::pages::services::ServiceRow;
use crate::domain::rating::costs::{self, Terms};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![start_form, start, stop_form, stop]
}

fn after_request(visit: &Visit<'_>, service: &ServiceRow, outcome: &str) -> Result<Reply> {
    let (ui, here) = (&visit.ui, visit.ui.service_path(service));
    match visit.setup.waits_for_platform {
        true => Reply::done(here, ui.say("requested")),
        false => Reply::done(here, ui.name("service", outcome).with("name", &service.name)),
    }
}

#[derive(Template)]
#[template(path = "services/start.html")]
struct StartPage {
    service: ServiceRow,
    terms: Option<Terms>,
}

fn start_page(visit: &mut Visit<'_>, id: ServiceId) -> Result<Reply> {
    let service = find(visit, id)?;
    let terms = costs::terms(visit.db, service.key(), visit.now)?;
    visit.show(StartPage { service, terms })
}

#[get("/services/<id>/start")]
async fn start_form(user: May<'_, StartService>, id: ServiceId) -> Reply {
    user.run_on(id, start_page).await
}

#[post("/services/<id>/start", data = "<form>")]
async fn start(user: May<'_, StartService>, id: ServiceId, form: Posted<Nothing>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ServiceId, _: Nothing) -> Result<Reply> {
        let service = find(visit, id)?;
        visit.perform(StartService { service: service.reference()? })?;
        after_request(visit, &service, "started")
    }
    user.submit_on(id, form, save, start_page).await
}

#[derive(Template)]
#[template(path = "services/stop.html")]
struct StopPage {
    service: ServiceRow,
}

fn stop_page(visit: &mut Visit<'_>, id: ServiceId) -> Result<Reply> {
    let service = find(visit, id)?;
    visit.show(StopPage { service })
}

#[get("/services/<id>/stop")]
async fn stop_form(user: May<'_, StopService>, id: ServiceId) -> Reply {
    user.run_on(id, stop_page).await
}

#[post("/services/<id>/stop", data = "<form>")]
async fn stop(user: May<'_, StopService>, id: ServiceId, form: Posted<Nothing>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ServiceId, _: Nothing) -> Result<Reply> {
        let service = find(visit, id)?;
        visit.perform(StopService { service: service.reference()? })?;
        after_request(visit, &service, "stopped")
    }
    user.submit_on(id, form, save, stop_page).await
}
