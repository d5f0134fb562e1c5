//! A client's users, for its owners and for staff.

use crate::actions::access::{ChangeUserRole, InviteUser, RemoveUser};
use crate::actions::clients::ChangeEmail;
use crate::domain::access::client_users::{self, ListedUser};
use crate::domain::clients;
use crate::values::kinds::ClientRole;
use crate::web::prelude::*;
use crate::web::ui::Ui;

pub fn client_routes() -> Vec<Route> {
    routes![own_users, own_invite, own_user_form, own_change]
}

pub fn staff_routes() -> Vec<Route> {
    routes![users, invite, user_form, change]
}

#[derive(Template)]
#[template(path = "users/list.html")]
struct UsersPage {
    client: clients::Client,
    here: String,
    users: Vec<ListedUser>,
}

impl UsersPage {
    fn has_clients_email(&self, user: &ListedUser) -> bool {
        has_email_of(&self.client, user)
    }

    fn is_email_abandoned(&self) -> bool {
        !self.users.iter().any(|user| self.has_clients_email(user))
    }
}

#[derive(Template)]
#[template(path = "users/user.html")]
struct UserPage {
    client: clients::Client,
    list: String,
    user: ListedUser,
}

fn has_email_of(client: &clients::Client, user: &ListedUser) -> bool {
    user.email.to_lowercase() == client.email.to_lowercase()
}

impl Ui {
    fn client_roles(&self) -> Vec<Choice> {
        let roles = [ClientRole::Technical, ClientRole::Billing, ClientRole::Owner];
        roles.map(|role| Choice::new(role, self.name("role", role)).noted(self.name("role-may", role))).into()
    }
}

fn list_path(visit: &Visit<'_>, id: ClientId) -> String {
    if visit.ui.is_staff() { format!("/admin/clients/{id}/users") } else { "/account/users".into() }
}

fn list_page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let (client, users) = (clients::get(visit.db, id)?, client_users::list(visit.db, id, visit.now)?);
    visit.prefill("role", ClientRole::Technical);
    visit.show(UsersPage { client, here: list_path(visit, id), users })
}

#[derive(FromForm)]
struct Invitation {
    user: Text,
    role: ClientRole,
}

fn send_invitation(
    visit: &mut Visit<'_>,
    id: ClientId,
    Invitation { user, role }: Invitation,
) -> Result<Reply> {
    let outcome = visit.ui.say("user-invited").with("email", &*user).to_string();
    visit.perform(InviteUser { client: id.into(), user, role })?;
    Reply::done(list_path(visit, id), outcome)
}

/// The user that the address's query asks for.
fn chosen_user(visit: &mut Visit<'_>, id: ClientId) -> Result<ListedUser> {
    let users = client_users::list(visit.db, id, visit.now)?;
    users.into_iter().find(|user| user.email == visit.ui.arrival.query.get("user")).ok_or(refusal!(NotFound))
}

fn user_page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let (client, user) = (clients::get(visit.db, id)?, chosen_user(visit, id)?);
    visit.ui.form.values.replace("role", user.role.into());
    visit.show(UserPage { client, list: list_path(visit, id), user })
}

/// Each of the page's forms sends one of these.
#[derive(FromForm)]
struct Change {
    role: Optional<ClientRole>,
    remove: bool,
    names_account: bool,
}

fn change_user(visit: &mut Visit<'_>, id: ClientId, form: Change) -> Result<Reply> {
    let email = chosen_user(visit, id)?.email;
    let (client, user) = (id.into(), email.parse().map_err(|_| refusal!(NotFound))?);
    let (outcome, ends_ownership) = match form {
        Change { remove: true, .. } => {
            (visit.perform(RemoveUser { client, user }).map(|()| "user-removed")?, true)
        }
        Change { names_account: true, .. } => {
            (visit.perform(ChangeEmail { client, email: user }).map(|_| "account-email-changed")?, false)
        }
        Change { role: Optional(role), .. } => {
            let role = role.ok_or(Error::invalid("role", Refusal::Required))?;
            visit.perform(ChangeUserRole { client, user, role })?;
            ("user-role-changed", role != ClientRole::Owner)
        }
    };
    // An owner who has stepped down can no longer open the list.
    let has_stepped_down = ends_ownership && !visit.ui.is_staff() && email == visit.ui.actor.name();
    let next = if has_stepped_down { "/account".into() } else { list_path(visit, id) };
    Reply::done(next, visit.ui.say(outcome).with("email", email))
}

#[get("/users")]
async fn own_users(owner: May<'_, InviteUser>) -> Reply {
    owner.run(|visit| list_page(visit, visit.own_id()?)).await
}

#[post("/users", data = "<form>")]
async fn own_invite(owner: May<'_, InviteUser>, form: Posted<Invitation>) -> Reply {
    owner.submit_for_own(form, send_invitation, list_page).await
}

#[get("/users/change")]
async fn own_user_form(owner: May<'_, ChangeUserRole>) -> Reply {
    owner.run(|visit| user_page(visit, visit.own_id()?)).await
}

#[post("/users/change", data = "<form>")]
async fn own_change(owner: May<'_, ChangeUserRole>, form: Posted<Change>) -> Reply {
    owner.submit_for_own(form, change_user, user_page).await
}

#[get("/clients/<id>/users")]
async fn users(staff: May<'_, InviteUser>, id: ClientId) -> Reply {
    staff.run_on(id, list_page).await
}

#[post("/clients/<id>/users", data = "<form>")]
async fn invite(staff: May<'_, InviteUser>, id: ClientId, form: Posted<Invitation>) -> Reply {
    staff.submit_on(id, form, send_invitation, list_page).await
}

#[get("/clients/<id>/users/change")]
async fn user_form(staff: May<'_, ChangeUserRole>, id: ClientId) -> Reply {
    staff.run_on(id, user_page).await
}

#[post("/clients/<id>/users/change", data = "<form>")]
async fn change(staff: May<'_, ChangeUserRole>, id: ClientId, form: Posted<Change>) -> Reply {
    staff.submit_on(id, form, change_user, user_page).await
}
