//! Switching between the clients that a user belongs to.

use rocket::http::uri::Origin;

use crate::actions::access::SwitchClient;
use crate::domain::access::client_users::{self, Account};
use crate::web::posted::query_string;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![accounts, switch]
}

#[derive(Template)]
#[template(path = "account/switch.html")]
struct SwitchPage {
    accounts: Vec<Account>,
    present: ClientId,
}

#[derive(FromForm)]
struct Destination {
    to: ClientId,
    next: Optional<Text>,
}

/// For a link to another of the user's clients. Only a form may switch, so they are asked first.
pub fn ask_to_switch(visit: &Visit<'_>, wanted: ClientId) -> Result<Reply> {
    let next =
        format!("{}{}", visit.ui.arrival.path, visit.ui.link_with("account", "").trim_end_matches('?'));
    let query = query_string(&[("to", wanted.to_string().as_str()), ("next", next.as_str())]);
    Reply::to(format!("/account/switch?{query}"))
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let (present, mut accounts) = (visit.own_id()?, client_users::accounts_of(visit.db, visit.user_id()?)?);
    accounts.retain(|account| account.id == present || visit.ui.can_switch());
    let wanted = visit.typed("to").parse().ok().filter(|id| accounts.iter().any(|account| account.id == *id));
    accounts.retain(|account| wanted.is_none_or(|id| id == account.id));
    visit.show(SwitchPage { accounts, present })
}

#[get("/switch")]
async fn accounts(user: May<'_, SwitchClient>) -> Reply {
    user.run(page).await
}

#[post("/switch", data = "<form>")]
async fn switch(user: May<'_, SwitchClient>, form: Posted<Destination>) -> Reply {
    fn save(visit: &mut Visit<'_>, Destination { to, next }: Destination) -> Result<Reply> {
        // The audit line may be read from within any of the user's clients, so it names none of them.
        visit.describe(String::new());
        visit.perform(SwitchClient { token: visit.ui.arrival.sign_in_token.clone(), client_id: to })?;
        let next = next.text().filter(|next| next.starts_with("/account") && Origin::parse(next).is_ok());
        Reply::to(next.unwrap_or("/account"))
    }
    user.submit(form, save, page).await
}
