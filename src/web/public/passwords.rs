//! Resetting a password that is forgotten, and choosing a first one.

use super::links::{CheckYourMailPage, show_for_link, token};
use crate::actions::access::{AskForReset, ResetPassword};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![request_form, request, reset_form, reset]
}

#[derive(Template)]
#[template(path = "public/ask_for_reset.html")]
struct AskForResetPage;

#[derive(FromForm)]
struct Address {
    email: Text,
}

#[get("/reset")]
async fn request_form(visitor: May<'_, AskForReset>) -> Reply {
    visitor.run(|visit| visit.show(AskForResetPage)).await
}

#[post("/reset", data = "<form>")]
async fn request(visitor: May<'_, AskForReset>, form: Posted<Address>) -> Reply {
    fn save(visit: &mut Visit<'_>, Address { email }: Address) -> Result<Reply> {
        visit.perform(AskForReset { email: email.clone(), language: visit.ui.language })?;
        visit.show(CheckYourMailPage { email })
    }
    visitor.submit(form, save, |visit| visit.show(AskForResetPage)).await
}

#[derive(Template)]
#[template(path = "public/reset.html")]
struct ResetPage {
    email: String,
}

#[derive(FromForm)]
pub struct NewPassword {
    pub password: Secret,
}

fn reset_page(visit: &mut Visit<'_>) -> Result<Reply> {
    show_for_link(visit, "/reset", |email| ResetPage { email })
}

#[get("/reset/confirm")]
async fn reset_form(visitor: May<'_, ResetPassword>) -> Reply {
    visitor.run(reset_page).await
}

#[post("/reset/confirm", data = "<form>")]
async fn reset(visitor: May<'_, ResetPassword>, form: Posted<NewPassword>) -> Reply {
    fn save(visit: &mut Visit<'_>, form: NewPassword) -> Result<Reply> {
        visit.perform(ResetPassword { token: token(visit), password: form.password.0 })?;
        Reply::done("/login", visit.ui.say("password-set"))
    }
    visitor.hashing().submit(form, save, reset_page).await
}
