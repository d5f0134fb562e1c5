//! The gateway's signed notices.

use rocket::data::{Data, ToByteUnit};
use rocket::request::{FromRequest, Outcome};
use rocket::tokio::time::timeout;
use rocket::{Request, State, post};

use crate::db::queue;
use crate::db::task::Task;
use crate::http::{App, BODY_TIME};
use crate::values::error::{Result, refusal};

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
pub async fn receive(app: &State<App>, signature: Signature<'_>, body: Data<'_>) -> Result<()> {
    let body = timeout(BODY_TIME, body.open(1.mebibytes()).into_bytes()).await;
    let body = body.map_err(|_| refusal!(SlowBody))?;
    let body = body.ok().filter(|body| body.is_complete());
    let body = body.ok_or_else(|| refusal!(TooLarge, "the notice is over 1 MiB"))?;
    match app.setup.configured_gateway()?.read_notice(signature.0, &body, app.clock.now())? {
        Some(subject) => app.run(move |connection| queue::add(connection, &Task::Follow { subject })).await,
        None => Ok(()),
    }
}
