//! What the gateway calls: its notices, the way back from its page, and the test gateway's own page.

use askama::Template;
use askama_web::WebTemplate;
use rocket::data::{Data, ToByteUnit};
use rocket::form::Form;
use rocket::http::{HeaderMap, Status};
use rocket::request::{FromRequest, Outcome};
use rocket::response::Redirect;
use rocket::{FromForm, Request, State, get, post};
use rust_decimal::Decimal;

use super::sign_in::SignedIn;
use super::{App, filters};
use crate::db::queue;
use crate::error::{During, Error, Result};
use crate::gateway::{Subject, test};
use crate::payments::{attempts, cards};
use crate::task::Task;
use crate::workflows::collection;

pub struct Headers<'r>(&'r HeaderMap<'r>);

#[rocket::async_trait]
impl<'r> FromRequest<'r> for Headers<'r> {
    type Error = std::convert::Infallible;

    async fn from_request(request: &'r Request<'_>) -> Outcome<Self, Self::Error> {
        Outcome::Success(Self(request.headers()))
    }
}

/// Answers once the notice is queued, so that a slow gateway holds up no request.
#[post("/gateway/notices", data = "<body>")]
pub async fn notice(app: &State<App>, headers: Headers<'_>, body: Data<'_>) -> Result<Status> {
    let body = body.open(1.mebibytes()).into_bytes().await.during("cannot read the notice")?;
    if !body.is_complete() {
        return Ok(Status::PayloadTooLarge);
    }
    if let Some(subject) =
        app.setup.gateway()?.read_notice(headers.0.get_one("Stripe-Signature"), &body, app.clock.now())?
    {
        app.run(move |connection| queue::add(connection, &Task::Follow { subject })).await?;
    }
    Ok(Status::Ok)
}

/// The return proves nothing by itself: the gateway is asked.
#[get("/gateway/return?<page>")]
pub async fn back(app: &State<App>, _signed_in: SignedIn, page: String) -> Result<Redirect> {
    let (setup, now) = (app.setup.clone(), app.clock.now());
    app.call_out(move |connection| collection::follow(connection, &setup, &Subject::Page(page), now)).await?;
    Ok(Redirect::to("/account/billing"))
}

#[derive(Template, WebTemplate)]
#[template(path = "test_gateway.html")]
pub struct TestPage {
    signed_in: SignedIn,
    payment: Option<(String, Decimal)>,
}

async fn test_payment(app: &App, client_id: i64, key: Option<String>) -> Result<Option<(String, Decimal)>> {
    let unknown = || Error::NotFound("there is no such page".into());
    if !app.has_test_gateway() {
        return Err(unknown());
    }
    let Some(key) = key else { return Ok(None) };
    let attempt =
        app.run(move |connection| attempts::find(connection, client_id, &key)).await?.ok_or_else(unknown)?;
    Ok(Some((attempt.key, attempt.amount)))
}

#[get("/test-gateway?<key>")]
pub async fn test_page(app: &State<App>, signed_in: SignedIn, key: Option<String>) -> Result<TestPage> {
    Ok(TestPage { payment: test_payment(app, signed_in.client.id, key).await?, signed_in })
}

#[derive(FromForm)]
pub struct TestChoice {
    form_token: String,
    key: Option<String>,
    is_declining: bool,
}

#[post("/test-gateway", data = "<choice>")]
pub async fn test_submit(
    app: &State<App>,
    signed_in: SignedIn,
    choice: Form<TestChoice>,
) -> Result<Redirect> {
    let TestChoice { form_token, key, is_declining } = choice.into_inner();
    let (client_id, now) = (signed_in.confirm(&form_token)?, app.clock.now());
    let payment = test_payment(app, client_id, key).await?;
    app.run(move |connection| match payment {
        Some((key, amount)) => {
            collection::book(connection, client_id, &test::charged(&key, amount, is_declining), now)
        }
        None => cards::add(connection, client_id, &test::card(is_declining)?),
    })
    .await?;
    Ok(Redirect::to("/account/billing"))
}
