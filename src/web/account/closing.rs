//! Closing an account, by its client or by staff.

use crate::actions::clients::CloseAccount;
use crate::domain::rating::costs::{self, Unbilled};
use crate::domain::{clients, ledger};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![close_form, close]
}

#[derive(Template)]
#[template(path = "account/close.html")]
struct ClosePage {
    name: String,
    back: String,
    unbilled: Unbilled,
    balance: Decimal,
}

fn back(visit: &Visit<'_>, client_id: ClientId) -> String {
    if visit.ui.is_staff() { format!("/admin/clients/{client_id}") } else { "/account".into() }
}

pub fn page(visit: &mut Visit<'_>, client_id: ClientId) -> Result<Reply> {
    let (name, balance, now) =
        (clients::get(visit.db, client_id)?.name, ledger::balance(visit.db, client_id)?, visit.now);
    let close = CloseAccount { client: client_id.into() };
    let unbilled = visit.preview_with(close, |db, _| costs::unbilled(db, client_id, None, now))?;
    visit.show(ClosePage { name, back: back(visit, client_id), unbilled, balance })
}

pub fn save(visit: &mut Visit<'_>, client_id: ClientId, _: Nothing) -> Result<Reply> {
    let outcome = match visit.perform(CloseAccount { client: client_id.into() })?.waits_for {
        Some(_) if visit.ui.is_staff() => visit.ui.say("refusal-account-closing"),
        Some(_) => visit.ui.say("closing-begun"),
        None => visit.ui.say("closed-at-once"),
    };
    Reply::done(back(visit, client_id), outcome)
}

#[get("/profile/close")]
async fn close_form(client: May<'_, CloseAccount>) -> Reply {
    client.run(|visit| page(visit, visit.own_id()?)).await
}

#[post("/profile/close", data = "<form>")]
async fn close(client: May<'_, CloseAccount>, form: Posted<Nothing>) -> Reply {
    client.submit_for_own(form, save, page).await
}
