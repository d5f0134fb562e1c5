//! Signing in and out.

use rocket::http::uri::Origin;

use crate::actions::access::{SignIn, SignOut};
use crate::domain::access::sign_ins::{self, User};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![home, sign_in_form, sign_in, sign_out_form, sign_out]
}

fn start_page(user: Option<&User>) -> &'static str {
    match user {
        Some(user) if user.role.is_some() => "/admin",
        Some(_) => "/account",
        None => "/prices",
    }
}

#[get("/")]
async fn home(visitor: Anyone<'_>) -> Reply {
    visitor.run(|visit| Reply::to(start_page(visit.ui.user.as_ref()))).await
}

/// Hands the browser a new sign-in's token. Only one of our own pages can be next.
pub fn enter(visit: &mut Visit<'_>, token: String, next: &str) -> Result<Reply> {
    let user = sign_ins::user(visit.db, &token, visit.now)?;
    let is_own_page = ["/account", "/admin", "/gateway/return"].iter().any(|area| next.starts_with(area))
        && Origin::parse(next).is_ok();
    Ok(Reply::to(if is_own_page { next } else { start_page(user.as_ref()) })?.with_sign_in(Some(token)))
}

#[derive(Template)]
#[template(path = "public/sign_in.html")]
struct SignInPage;

#[derive(FromForm)]
struct Credentials {
    email: Text,
    password: Secret,
    code: Optional<Text>,
    next: Optional<Text>,
}

#[get("/login")]
async fn sign_in_form(visitor: May<'_, SignIn>) -> Reply {
    visitor.run(|visit| visit.show(SignInPage)).await
}

#[post("/login", data = "<form>")]
async fn sign_in(visitor: May<'_, SignIn>, form: Posted<Credentials>) -> Reply {
    fn save(visit: &mut Visit<'_>, form: Credentials) -> Result<Reply> {
        let code = form.code.into_string().unwrap_or_default();
        let token = visit.perform(SignIn { email: form.email, password: form.password.0, code })?;
        let next = form.next.text().unwrap_or(visit.ui.arrival.query.get("next")).to_owned();
        enter(visit, token, &next)
    }
    visitor.hashing().submit(form, save, |visit| visit.show(SignInPage)).await
}

#[derive(Template)]
#[template(path = "public/sign_out.html")]
struct SignOutPage;

#[get("/logout")]
async fn sign_out_form(user: May<'_, SignOut>) -> Reply {
    user.run(|visit| visit.show(SignOutPage)).await
}

#[post("/logout", data = "<form>")]
async fn sign_out(user: May<'_, SignOut>, form: Posted<Nothing>) -> Reply {
    fn save(visit: &mut Visit<'_>, _: Nothing) -> Result<Reply> {
        visit.perform(SignOut { token: visit.ui.arrival.sign_in_token.clone() })?;
        Ok(Reply::done(uri!(sign_in_form), visit.ui.say("signed-out"))?.with_sign_in(None))
    }
    user.submit(form, save, |visit| visit.show(SignOutPage)).await
}
