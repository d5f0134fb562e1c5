//! A client's projects, for its users and for staff.

use crate::actions::services::{AddProject, ChangeProject, RemoveProject};
use crate::domain::clients;
use crate::domain::credit::budgets::{self, ProjectCost};
use crate::domain::pages::services::{self, ServiceRow};
use crate::domain::services::projects::{self, Project};
use crate::web::prelude::*;

pub fn client_routes() -> Vec<Route> {
    routes![own_projects, own_add, own_project, own_change]
}

pub fn staff_routes() -> Vec<Route> {
    routes![list, add, project, change]
}

#[derive(Template)]
#[template(path = "projects/list.html")]
struct ProjectsPage {
    client: clients::Client,
    projects_path: String,
    projects: Vec<ProjectCost>,
}

#[derive(Template)]
#[template(path = "projects/project.html")]
struct ProjectPage {
    projects_path: String,
    project: Project,
    services: List<ServiceRow>,
}

#[derive(FromForm)]
struct Details {
    name: Optional<Text>,
    monthly_budget: Optional<Text>,
    remove: bool,
}

fn projects_path(visit: &Visit<'_>, id: ClientId) -> String {
    if visit.ui.is_staff() { format!("/admin/clients/{id}/projects") } else { "/account/projects".into() }
}

impl Visit<'_> {
    pub fn project_choices(&mut self, id: ClientId) -> Result<Vec<Choice>> {
        let own = projects::of_client(self.db, id)?;
        Ok(own.iter().map(|project| Choice::new(&project.name, &project.name)).collect())
    }
}

fn list_page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let (client, projects) = (clients::get(visit.db, id)?, budgets::project_costs(visit.db, id, visit.now)?);
    visit.show(ProjectsPage { client, projects_path: projects_path(visit, id), projects })
}

fn add_project(visit: &mut Visit<'_>, id: ClientId, form: Details) -> Result<Reply> {
    let monthly_budget = visit.optional_amount("monthly_budget", &form.monthly_budget)?;
    let added =
        visit.perform(AddProject { client: id.into(), name: form.name.required("name")?, monthly_budget })?;
    Reply::done(projects_path(visit, id), visit.ui.say("project-added").with("project", added.name))
}

/// The name of the project that the address's query asks for.
fn chosen_name(visit: &Visit<'_>) -> Result<Text> {
    visit.ui.arrival.query.get("project").parse().map_err(|_| refusal!(NotFound))
}

fn project_page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let (name, wanted) = (chosen_name(visit)?, Wanted { client_id: Some(id), ..visit.wanted()? });
    let (project, services) = (projects::find(visit.db, id, &name)?, services::list(visit.db, &wanted)?);
    visit.prefill("name", &project.name);
    visit.prefill_number("monthly_budget", project.monthly_budget);
    visit.show(ProjectPage { projects_path: projects_path(visit, id), project, services })
}

fn change_project(visit: &mut Visit<'_>, id: ClientId, form: Details) -> Result<Reply> {
    let (client, project) = (id.into(), chosen_name(visit)?);
    if form.remove {
        visit.perform(RemoveProject { client, project })?;
        return Reply::done(projects_path(visit, id), visit.ui.say("project-removed"));
    }
    let budget = visit.optional_amount("monthly_budget", &form.monthly_budget)?;
    let (name, monthly_budget) =
        (Some(form.name.required("name")?), visit.is_changed("monthly_budget").then_some(budget));
    visit.perform(ChangeProject { client, project, name, monthly_budget })?;
    Reply::done(projects_path(visit, id), visit.ui.say("project-saved"))
}

#[get("/projects")]
async fn own_projects(user: May<'_, AddProject>) -> Reply {
    user.run(|visit| list_page(visit, visit.own_id()?)).await
}

#[post("/projects", data = "<form>")]
async fn own_add(user: May<'_, AddProject>, form: Posted<Details>) -> Reply {
    user.submit_for_own(form, add_project, list_page).await
}

#[get("/projects/change")]
async fn own_project(user: May<'_, ChangeProject>) -> Reply {
    user.run(|visit| project_page(visit, visit.own_id()?)).await
}

#[post("/projects/change", data = "<form>")]
async fn own_change(user: May<'_, ChangeProject>, form: Posted<Details>) -> Reply {
    user.submit_for_own(form, change_project, project_page).await
}

#[get("/clients/<id>/projects")]
async fn list(staff: May<'_, AddProject>, id: ClientId) -> Reply {
    staff.run_on(id, list_page).await
}

#[post("/clients/<id>/projects", data = "<form>")]
async fn add(staff: May<'_, AddProject>, id: ClientId, form: Posted<Details>) -> Reply {
    staff.submit_on(id, form, add_project, list_page).await
}

#[get("/clients/<id>/projects/change")]
async fn project(staff: May<'_, ChangeProject>, id: ClientId) -> Reply {
    staff.run_on(id, project_page).await
}

#[post("/clients/<id>/projects/change", data = "<form>")]
async fn change(staff: May<'_, ChangeProject>, id: ClientId, form: Posted<Details>) -> Reply {
    staff.submit_on(id, form, change_project, project_page).await
}
