//! The pages that a mailed or one-time link leads to, and the way on from one that has expired.

use rocket::http::Status;

use super::signing_in::enter;
use crate::actions::access::{AcceptInvitation, UseSignInLink};
use crate::actions::clients::ConfirmNewEmail;
use crate::domain::access::invitations::{self, Invitation};
use crate::domain::access::{links, passwords};
use crate::domain::clients;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![sign_in_by_link, new_email_form, confirm_new_email, invitation_form, accept_invitation]
}

/// This page reads the same whether or not the email is known, so it gives no account away.
#[derive(Template)]
#[template(path = "public/check_your_mail.html")]
pub struct CheckYourMailPage {
    pub email: Text,
}

#[derive(Template)]
#[template(path = "public/link_expired.html")]
struct LinkExpiredPage {
    /// Where to ask for another.
    again: &'static str,
}

pub fn token(visit: &Visit<'_>) -> String {
    visit.ui.arrival.query.get("token").trim().into()
}

fn unless_expired(visit: &mut Visit<'_>, again: &'static str, reply: Result<Reply>) -> Result<Reply> {
    match reply {
        Err(Error::Refused(Refusal::LinkExpired)) => {
            visit.ui.form.faults.clear();
            Ok(visit.show(LinkExpiredPage { again })?.with_status(Status::UnprocessableEntity))
        }
        reply => reply,
    }
}

/// Shows the page for the email that the address's link was sent to.
pub fn show_for_link<Page: Template>(
    visit: &mut Visit<'_>,
    again: &'static str,
    page: fn(String) -> Page,
) -> Result<Reply> {
    let token = token(visit);
    let reply = links::find(visit.db, &token, visit.now).and_then(|link| visit.show(page(link.email)));
    unless_expired(visit, again, reply)
}

#[get("/login/link")]
async fn sign_in_by_link(visitor: May<'_, UseSignInLink>) -> Reply {
    fn use_link(visit: &mut Visit<'_>) -> Result<Reply> {
        let reply = visit
            .perform(UseSignInLink { token: token(visit) })
            .and_then(|(token, page)| enter(visit, token, &page));
        unless_expired(visit, "/login", reply)
    }
    visitor.run(use_link).await
}

#[derive(Template)]
#[template(path = "public/confirm_email.html")]
struct ConfirmEmailPage {
    email: String,
}

fn new_email_page(visit: &mut Visit<'_>) -> Result<Reply> {
    show_for_link(visit, "/account/profile/email", |email| ConfirmEmailPage { email })
}

#[get("/email/confirm")]
async fn new_email_form(visitor: May<'_, ConfirmNewEmail>) -> Reply {
    visitor.run(new_email_page).await
}

#[post("/email/confirm", data = "<form>")]
async fn confirm_new_email(visitor: May<'_, ConfirmNewEmail>, form: Posted<Nothing>) -> Reply {
    fn save(visit: &mut Visit<'_>, _: Nothing) -> Result<Reply> {
        visit.perform(ConfirmNewEmail { token: token(visit) })?;
        Reply::done("/login", visit.ui.say("email-changed"))
    }
    visitor.submit(form, save, new_email_page).await
}

#[derive(Template)]
#[template(path = "public/invitation.html")]
struct InvitationPage {
    invitation: Invitation,
    client: String,
    has_password: bool,
}

#[derive(FromForm)]
struct Acceptance {
    password: Option<Secret>,
}

fn invitation_page(visit: &mut Visit<'_>) -> Result<Reply> {
    let token = token(visit);
    let reply = invitations::find(visit.db, &token, visit.now).and_then(|invitation| {
        let client = clients::get(visit.db, invitation.client_id)?.name;
        let has_password = passwords::is_set(visit.db, &invitation.email)?;
        visit.show(InvitationPage { invitation, client, has_password })
    });
    unless_expired(visit, "/login", reply)
}

#[get("/invitation")]
async fn invitation_form(visitor: May<'_, AcceptInvitation>) -> Reply {
    visitor.run(invitation_page).await
}

#[post("/invitation", data = "<form>")]
async fn accept_invitation(visitor: May<'_, AcceptInvitation>, form: Posted<Acceptance>) -> Reply {
    fn save(visit: &mut Visit<'_>, form: Acceptance) -> Result<Reply> {
        let password = form.password.map(|secret| secret.0).unwrap_or_default();
        let (client_id, sign_in) = visit.perform(AcceptInvitation { token: token(visit), password })?;
        let reply = Reply::done(format!("/account?account={}", client_id.public()), visit.ui.say("joined"))?;
        Ok(if sign_in.is_some() { reply.with_sign_in(sign_in) } else { reply })
    }
    visitor.hashing().submit(form, save, invitation_page).await
}
