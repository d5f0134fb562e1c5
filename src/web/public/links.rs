//! The pages that a mailed or one-time link leads to, and the way on from one that has expired.

use rocket::http::Status;

use super::signing_in::enter;
use crate::actions::access::UseSignInLink;
use crate::actions::clients::ConfirmNewEmail;
use crate::domain::access::links;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![sign_in_by_link, new_email_form, confirm_new_email]
}

/// It reads alike whether or not the email is known.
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
