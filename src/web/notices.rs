//! The gateway's signed notices.

use rocket::data::{Data, ToByteUnit};
use rocket::http::Status;
use rocket::request::{FromRequest, Outcome};
use rocket::{Request, State, post};

use crate::app::{App, status_of};
use crate::db::queue;
use crate::task::Task;

pub struct Signature<'r>(Option<&'r str>);

#[rocket::async_trait]
impl<'r> FromRequest<'r> for Signature<'r> {
    type Error = std::convert::Infallible;

    async fn from_request(request: &'r Request<'_>) -> Outcome<Self, Self::Error> {
        Outcome::Success(Self(request.headers().get_one("Stripe-Signature")))
    }
}

/// Answers once the notice is queued, so that a slow gateway holds up no request.
#[post("/gateway/notices", data = "<body>")]
pub async fn receive(app: &State<App>, signature: Signature<'_>, body: Data<'_>) -> Status {
    let body = match body.open(1.mebibytes()).into_bytes().await {
        Ok(body) if body.is_complete() => body,
        _ => return Status::PayloadTooLarge,
    };
    let outcome = match app
        .setup
        .stated_gateway()
        .and_then(|gateway| gateway.read_notice(signature.0, &body, app.clock.now()))
    {
        Ok(Some(subject)) => {
            app.run(move |connection| queue::add(connection, &Task::Follow { subject })).await
        }
        other => other.map(drop),
    };
    outcome.map_or_else(|error| status_of(&error, "/gateway/notices"), |()| Status::Ok)
}
