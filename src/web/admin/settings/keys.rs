//! The provider's API keys, and those of agents.

use crate::actions::access::{CreateKey, RevokeKey};
use crate::domain::pages::services::ServiceRow;
use crate::domain::pages::settings::{self, Key};
use crate::values::ids::KeyId;
use crate::values::kinds::Scope;
use crate::web::account::keys::{NewKeyPage, revoke_page, revoked};
use crate::web::prelude::*;
use crate::web::services::find;

pub fn routes() -> Vec<Route> {
    routes![list, create_form, create, agent_form, create_for_agent, revoke_form, revoke]
}

#[derive(Template)]
#[template(path = "admin/settings/keys.html")]
struct KeysPage {
    keys: List<Key>,
}

#[get("/keys")]
async fn list(admin: May<'_, CreateKey>) -> Reply {
    fn page(visit: &mut Visit<'_>) -> Result<Reply> {
        let keys = settings::keys(visit.db, visit.wanted()?)?;
        visit.show(KeysPage { keys })
    }
    admin.run(page).await
}

#[derive(Template)]
#[template(path = "admin/settings/new_key.html")]
struct CreatePage;

#[derive(FromForm)]
struct NewKey {
    name: Text,
    scope: Scope,
}

#[get("/keys/new")]
async fn create_form(admin: May<'_, CreateKey>) -> Reply {
    admin.run(|visit| visit.show(CreatePage)).await
}

#[post("/keys/new", data = "<form>")]
async fn create(admin: May<'_, CreateKey>, form: Posted<NewKey>) -> Reply {
    fn save(visit: &mut Visit<'_>, NewKey { name, scope }: NewKey) -> Result<Reply> {
        let key = visit.perform(CreateKey {
            name: name.clone(),
            scope: Some(scope),
            service: None,
            meter: None,
            client: None,
        })?;
        visit.show(NewKeyPage { name: name.into(), key })
    }
    admin.submit(form, save, |visit| visit.show(CreatePage)).await
}

#[derive(Template)]
#[template(path = "admin/settings/agent_key.html")]
struct AgentPage {
    service: ServiceRow,
}

#[derive(FromForm)]
struct AgentsMeter {
    meter: Optional<Text>,
}

fn agent_page(visit: &mut Visit<'_>, id: ServiceId) -> Result<Reply> {
    let service = find(visit, id)?;
    visit.show(AgentPage { service })
}

#[get("/services/<id>/key")]
async fn agent_form(admin: May<'_, CreateKey>, id: ServiceId) -> Reply {
    admin.run_on(id, agent_page).await
}

#[post("/services/<id>/key", data = "<form>")]
async fn create_for_agent(admin: May<'_, CreateKey>, id: ServiceId, form: Posted<AgentsMeter>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ServiceId, form: AgentsMeter) -> Result<Reply> {
        let service = find(visit, id)?;
        let name = service.name.parse().map_err(|_| refusal!(NotFound))?;
        let key = visit.perform(CreateKey {
            name,
            scope: None,
            service: Some(service.reference()?),
            meter: form.meter.0,
            client: None,
        })?;
        visit.show(NewKeyPage { name: service.name, key })
    }
    admin.submit_on(id, form, save, agent_page).await
}

#[get("/keys/<id>/revoke")]
async fn revoke_form(admin: May<'_, RevokeKey>, id: KeyId) -> Reply {
    admin.run_on(id, revoke_page).await
}

#[post("/keys/<id>/revoke", data = "<form>")]
async fn revoke(admin: May<'_, RevokeKey>, id: KeyId, form: Posted<Nothing>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: KeyId, _: Nothing) -> Result<Reply> {
        visit.perform(RevokeKey { id })?;
        revoked(visit, id)
    }
    admin.submit_on(id, form, save, revoke_page).await
}
