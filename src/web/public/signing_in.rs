//! Signing in and out, and resetting a password.

use crate::db::queue;
use crate::db::task::{Purpose, Task};
use crate::domain::access::throttle::{self, Throttled};
use crate::domain::access::{links, sign_ins};
use crate::web::kit::*;
use crate::workflows::signing_up;

fn start_page(visit: &Visit<'_>) -> &'static str {
    match visit.user {
        _ if visit.may(Rule::Staff) => "/admin",
        Some(_) => "/account",
        None => "/login",
    }
}

pub fn home(visit: &mut Visit<'_>) -> Result<Reply> {
    Ok(Reply::Redirect(start_page(visit).into()))
}

/// Hands the browser a new sign-in's token.
pub fn signed_in(visit: &mut Visit<'_>, token: String, next: &str) -> Result<Reply> {
    visit.user = sign_ins::user(visit.db, &token, visit.now)?;
    let is_own_page = ["/account", "/admin"].iter().any(|area| next.starts_with(area))
        && rocket::http::uri::Origin::parse(next).is_ok();
    Ok(Reply::SignIn(token, if is_own_page { next } else { start_page(visit) }.into()))
}

pub const SIGN_IN: FormPage = (
    |visit| {
        let form = Form::new("Sign in", "Sign in")
            .field("email", "Email", Kind::StoredEmail)
            .password("password", "Password");
        let form = form
            .field("code", "One-time code", Kind::Label)
            .optional()
            .hint("Only if you have set up an authenticator app.");
        Ok(form
            .hidden("next", visit.text("next"))
            .below(Block::Actions(vec![link("Forgot your password?", "/reset")])))
    },
    |visit| {
        let email = visit.text("email");
        throttle::count(visit.db, Throttled::SignIn, email, visit.incoming.address, visit.now)?;
        let token =
            sign_ins::authenticate(visit.db, email, visit.raw("password"), visit.text("code"), visit.now)?;
        let token = token.ok_or_else(|| refusal!(WrongCredentials))?;
        throttle::forget(visit.db, Throttled::SignIn, email)?;
        signed_in(visit, token, visit.text("next"))
    },
);

pub const SIGN_OUT: FormPage = (
    |_| Ok(Form::new("Sign out", "Sign out")),
    |visit| {
        sign_ins::end(visit.db, &visit.incoming.sign_in_token)
            .map(|()| Reply::SignIn(String::new(), "/login".into()))
    },
);

/// Answers alike whether or not the email is known.
pub fn mail_link(visit: &mut Visit<'_>, purpose: Purpose) -> Result<Reply> {
    let email = visit.text("email");
    throttle::count(visit.db, Throttled::MailedLink, email, visit.incoming.address, visit.now)?;
    queue::add(visit.db, &Task::MailLink { email: email.into(), purpose })?;
    Page::short(
        "Check your mail",
        vec![Block::Text(format!("If {email} can be used for this, a link is on its way to it."))],
    )
    .reply()
}

pub const ASK_FOR_RESET: FormPage = (
    |_| Ok(Form::new("Reset your password", "Send me a link").field("email", "Email", Kind::Email)),
    |visit| mail_link(visit, Purpose::Reset),
);

pub fn new_password(form: Form) -> Form {
    form.password("password", "New password")
        .hint("At least 8 characters, with a digit, a capital letter and a symbol.")
}

pub const RESET: FormPage = (
    |visit| {
        let link = links::find(visit.db, visit.text("token"), visit.now)?;
        Ok(new_password(Form::new(format!("A password for {}", link.email), "Set password")))
    },
    |visit| {
        signing_up::set_password(visit.db, visit.text("token"), visit.raw("password"), visit.now)?;
        // Not signed in by this: a second factor must still be given.
        visit.done("/login")
    },
);
