//! Signing in and out, and resetting a password.

use crate::actions::access::{AskForReset, ResetPassword, SignIn, SignOut, UseSignInLink};
use crate::domain::access::{links, sign_ins};
use crate::web::blocks::kit::*;

fn start_page(visit: &Visit<'_>) -> &'static str {
    match &visit.user {
        Some(user) if user.role.is_some() => "/admin",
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
        let (password, code) = (visit.raw("password").into(), visit.text("code").into());
        let token = visit.perform(SignIn { email: visit.parsed("email")?, password, code })?;
        signed_in(visit, token, visit.text("next"))
    },
);

pub const SIGN_OUT: FormPage = (
    |_| Ok(Form::new("Sign out", "Sign out")),
    |visit| {
        visit.perform(SignOut { token: visit.incoming.sign_in_token.clone() })?;
        Ok(Reply::SignIn(String::new(), "/login".into()))
    },
);

pub fn by_link(visit: &mut Visit<'_>) -> Result<Reply> {
    let (token, page) = visit.perform(UseSignInLink { token: visit.text("token").into() })?;
    signed_in(visit, token, &page)
}

/// It reads alike whether or not the email is known.
pub fn check_your_mail(visit: &Visit<'_>) -> Result<Reply> {
    let text = format!("If {} can be used for this, a link is on its way to it.", visit.text("email"));
    Page::short("Check your mail", vec![Block::Text(text)]).reply()
}

pub const ASK_FOR_RESET: FormPage = (
    |_| Ok(Form::new("Reset your password", "Send me a link").field("email", "Email", Kind::Email)),
    |visit| {
        visit.perform(AskForReset { email: visit.parsed("email")? })?;
        check_your_mail(visit)
    },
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
        visit.perform(ResetPassword {
            token: visit.text("token").into(),
            password: visit.raw("password").into(),
        })?;
        visit.done("/login")
    },
);
