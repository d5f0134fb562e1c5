//! Putting a service in a project.

use super::find;
use crate::actions::services::MoveService;
use crate::domain::pages::services::ServiceRow;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![move_form, move_service]
}

#[derive(Template)]
#[template(path = "services/project.html")]
struct MovePage {
    service: ServiceRow,
    projects: Vec<Choice>,
}

#[derive(FromForm)]
struct Destination {
    project: Optional<Text>,
    new_project: Optional<Text>,
}

fn page(visit: &mut Visit<'_>, id: ServiceId) -> Result<Reply> {
    let service = find(visit, id)?;
    let projects = visit.project_choices(service.client_id)?;
    visit.prefill_some("project", service.project.as_ref());
    visit.show(MovePage { service, projects })
}

fn save(visit: &mut Visit<'_>, id: ServiceId, form: Destination) -> Result<Reply> {
    let (service, project) = (find(visit, id)?, form.new_project.0.or(form.project.0));
    let outcome = match &project {
        Some(name) => visit.ui.say("service-moved").with("project", &**name).to_string(),
        None => visit.ui.say("service-in-no-project").to_string(),
    };
    visit.perform(MoveService { service: service.reference()?, project })?;
    Reply::done(visit.ui.service_path(&service), outcome)
}

#[get("/services/<id>/project")]
async fn move_form(user: May<'_, MoveService>, id: ServiceId) -> Reply {
    user.run_on(id, page).await
}

#[post("/services/<id>/project", data = "<form>")]
async fn move_service(user: May<'_, MoveService>, id: ServiceId, form: Posted<Destination>) -> Reply {
    user.submit_on(id, form, save, page).await
}
