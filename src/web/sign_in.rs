//! Signing in and out, and the guard that pages use to know their client.

use std::convert::Infallible;

use askama::Template;
use askama_web::WebTemplate;
use rocket::form::Form;
use rocket::http::{Cookie, CookieJar, SameSite, Status};
use rocket::request::{FromRequest, Outcome};
use rocket::response::Redirect;
use rocket::{FromForm, Request, State, get, post};

use super::{App, failure};
use crate::clients::{Client, sign_ins};
use crate::error::{Error, Result};
use crate::secret;

const COOKIE: &str = "tarifa_sign_in";

pub struct SignedIn {
    pub client: Client,
    pub has_test_gateway: bool,
    token: String,
}

impl SignedIn {
    /// Proves that a form came from one of our pages: another site cannot derive it.
    pub fn form_token(&self) -> String {
        hex::encode(secret::digest(&format!("form {}", self.token)))
    }

    /// Gives the client's id, if the form came from one of our pages.
    pub fn confirm(&self, form_token: &str) -> Result<i64> {
        // Digests are compared, so that the time taken says nothing about the token.
        if secret::digest(form_token) == secret::digest(&self.form_token()) {
            Ok(self.client.id)
        } else {
            Err(Error::Forbidden)
        }
    }
}

#[rocket::async_trait]
impl<'r> FromRequest<'r> for SignedIn {
    type Error = ();

    async fn from_request(request: &'r Request<'_>) -> Outcome<Self, ()> {
        let (Some(app), Some(cookie)) = (request.rocket().state::<App>(), request.cookies().get(COOKIE))
        else {
            return Outcome::Error((Status::Unauthorized, ()));
        };
        let (token, now) = (cookie.value().to_owned(), app.clock.now());
        let has_test_gateway = app.has_test_gateway();
        let found = app.run(move |connection| {
            Ok(sign_ins::client(connection, &token, now)?.map(|client| Self {
                client,
                has_test_gateway,
                token,
            }))
        });
        match found.await {
            Ok(Some(signed_in)) => Outcome::Success(signed_in),
            Ok(None) => Outcome::Error((Status::Unauthorized, ())),
            Err(error) => Outcome::Error((failure::status_of(&error, request), ())),
        }
    }
}

/// What the browser, or a proxy before us, says about a request.
pub struct Provenance {
    is_cross_site: bool,
    is_https: bool,
}

#[rocket::async_trait]
impl<'r> FromRequest<'r> for Provenance {
    type Error = Infallible;

    async fn from_request(request: &'r Request<'_>) -> Outcome<Self, Infallible> {
        let header = |name| request.headers().get_one(name);
        let is_cross_site = match (header("Sec-Fetch-Site"), header("Origin")) {
            (Some(site), _) => !matches!(site, "same-origin" | "none"),
            (None, Some(origin)) => origin.split_once("://").map(|(_, host)| host) != header("Host"),
            (None, None) => false,
        };
        let is_https = header("Origin").is_some_and(|origin| origin.starts_with("https://"));
        Outcome::Success(Self { is_cross_site, is_https })
    }
}

#[derive(Template, WebTemplate)]
#[template(path = "login.html")]
pub struct LoginPage {
    email: String,
    next: Option<String>,
    was_refused: bool,
}

#[derive(FromForm)]
pub struct Credentials {
    email: String,
    password: String,
    next: Option<String>,
}

#[get("/login?<next>")]
pub fn form(next: Option<String>) -> LoginPage {
    LoginPage { email: String::new(), next, was_refused: false }
}

#[post("/login", data = "<credentials>")]
pub async fn submit(
    app: &State<App>,
    cookies: &CookieJar<'_>,
    provenance: Provenance,
    credentials: Form<Credentials>,
) -> Result<Result<Redirect, (Status, LoginPage)>> {
    if provenance.is_cross_site {
        return Err(Error::Forbidden);
    }
    let Credentials { email, password, next } = credentials.into_inner();
    let (given_email, now) = (email.clone(), app.clock.now());
    let turn = app
        .sign_in_turns
        .clone()
        .acquire_owned()
        .await
        .map_err(|cause| Error::Unavailable(cause.to_string()))?;
    let signing_in = app.run(move |connection| {
        let _turn = turn;
        sign_ins::begin(connection, &given_email, &password, now)
    });
    let Some(token) = signing_in.await? else {
        return Ok(Err((Status::UnprocessableEntity, LoginPage { email, next, was_refused: true })));
    };
    cookies.add(
        Cookie::build((COOKIE, token)).http_only(true).same_site(SameSite::Lax).secure(provenance.is_https),
    );

    let is_own_page =
        |path: &String| path.starts_with("/account/") && rocket::http::uri::Origin::parse(path).is_ok();
    Ok(Ok(Redirect::to(next.filter(is_own_page).unwrap_or_else(|| "/account".into()))))
}

#[derive(FromForm)]
pub struct Confirmation {
    pub form_token: String,
}

#[post("/logout", data = "<confirmation>")]
pub async fn sign_out(
    app: &State<App>,
    cookies: &CookieJar<'_>,
    signed_in: SignedIn,
    confirmation: Form<Confirmation>,
) -> Result<Redirect> {
    signed_in.confirm(&confirmation.form_token)?;
    app.run(move |connection| sign_ins::end(connection, &signed_in.token)).await?;
    cookies.remove(COOKIE);
    Ok(Redirect::to("/login"))
}
