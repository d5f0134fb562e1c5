//! A client's own API keys.

use crate::actions::access::{CreateOwnKey, RevokeOwnKey};
use crate::domain::pages::settings::{self, Key};
use crate::values::ids::KeyId;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![list, create, revoke_form, revoke]
}

#[derive(Template)]
#[template(path = "account/keys.html")]
struct KeysPage {
    keys: List<Key>,
}

#[derive(Template)]
#[template(path = "account/new_key.html")]
pub struct NewKeyPage {
    pub name: String,
    pub key: String,
}

#[derive(FromForm)]
struct Named {
    name: Text,
}

fn keys_page(visit: &mut Visit<'_>) -> Result<Reply> {
    let keys = settings::keys(visit.db, visit.wanted()?)?;
    visit.show(KeysPage { keys })
}

#[get("/keys")]
async fn list(client: May<'_, CreateOwnKey>) -> Reply {
    client.run(keys_page).await
}

#[post("/keys", data = "<form>")]
async fn create(client: May<'_, CreateOwnKey>, form: Posted<Named>) -> Reply {
    fn save(visit: &mut Visit<'_>, Named { name }: Named) -> Result<Reply> {
        let page = NewKeyPage { name: name.to_string(), key: visit.perform(CreateOwnKey { name })? };
        visit.show(page)
    }
    client.submit(form, save, keys_page).await
}

#[derive(Template)]
#[template(path = "account/revoke_key.html")]
struct RevokePage {
    key: Key,
}

pub fn revoke_page(visit: &mut Visit<'_>, id: KeyId) -> Result<Reply> {
    let key = settings::key(visit.db, id, visit.ui.actor.own_client())?;
    visit.show(RevokePage { key })
}

pub fn revoked(visit: &mut Visit<'_>, id: KeyId) -> Result<Reply> {
    let name = settings::key(visit.db, id, None)?.name;
    Reply::done(format!("{}/keys", visit.ui.base()), visit.ui.say("key-revoked").with("name", name))
}

#[get("/keys/<id>/revoke")]
async fn revoke_form(client: May<'_, RevokeOwnKey>, id: KeyId) -> Reply {
    client.run_on(id, revoke_page).await
}

#[post("/keys/<id>/revoke", data = "<form>")]
async fn revoke(client: May<'_, RevokeOwnKey>, id: KeyId, form: Posted<Nothing>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: KeyId, _: Nothing) -> Result<Reply> {
        visit.perform(RevokeOwnKey { id })?;
        revoked(visit, id)
    }
    client.submit_on(id, form, save, revoke_page).await
}
