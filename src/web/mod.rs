//! The pages. Handlers call the business modules, and hold no queries.

mod account;
mod billing;
mod failure;
mod filters;
mod gateway;
mod headers;
mod sign_in;

use std::sync::Arc;

use diesel::PgConnection;
use rocket::http::ContentType;
use rocket::response::Redirect;
use rocket::tokio::sync::Semaphore;
use rocket::tokio::task::spawn_blocking;
use rocket::{Build, Rocket, State, catchers, get, routes};

use crate::clock::Clock;
use crate::db::{self, Pool};
use crate::error::{Error, Result};
use crate::workflows::Setup;

/// So that hashing passwords cannot take every core and connection.
const SIMULTANEOUS_SIGN_INS: usize = 2;
/// So that a slow gateway cannot either.
const SIMULTANEOUS_GATEWAY_CALLS: usize = 4;

pub struct App {
    pool: Pool,
    setup: Arc<Setup>,
    gateway_turns: Semaphore,
    clock: Clock,
    sign_in_turns: Arc<Semaphore>,
}

impl App {
    pub fn new(pool: Pool, setup: Arc<Setup>, clock: Clock) -> Self {
        let sign_in_turns = Arc::new(Semaphore::new(SIMULTANEOUS_SIGN_INS));
        Self { pool, setup, clock, sign_in_turns, gateway_turns: Semaphore::new(SIMULTANEOUS_GATEWAY_CALLS) }
    }

    fn has_test_gateway(&self) -> bool {
        self.setup.gateway.as_ref().is_some_and(|gateway| gateway.name() == crate::gateway::test::NAME)
    }

    /// Like `run`, for work that waits on the gateway.
    async fn call_out<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut PgConnection) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let _turn =
            self.gateway_turns.acquire().await.map_err(|cause| Error::Unavailable(cause.to_string()))?;
        self.run(work).await
    }

    async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut PgConnection) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let pool = self.pool.clone();
        let task = spawn_blocking(move || {
            work(
                &mut *pool
                    .get()
                    .map_err(|cause| Error::Unavailable(format!("no database connection: {cause}")))?,
            )
        });
        task.await.map_err(|cause| Error::Unavailable(format!("a request was cut short: {cause}")))?
    }
}

pub fn mount(rocket: Rocket<Build>, app: App) -> Rocket<Build> {
    rocket
        .manage(app)
        .attach(headers::protective())
        .mount("/", routes![home, health, stylesheet])
        .mount("/", routes![sign_in::form, sign_in::submit, sign_in::sign_out])
        .mount("/", routes![account::overview, account::invoice, account::invoice_file])
        .mount("/", routes![billing::page, billing::checkout, billing::choose_card, billing::remove_card])
        .mount("/", routes![gateway::notice, gateway::back, gateway::test_page, gateway::test_submit])
        .register("/", catchers![failure::not_signed_in, failure::any])
}

#[get("/")]
fn home() -> Redirect {
    Redirect::to("/account")
}

#[get("/health")]
async fn health(app: &State<App>) -> Result<&'static str> {
    app.run(db::ping).await.map(|()| "ok\n")
}

#[get("/assets/style.css")]
fn stylesheet() -> (ContentType, &'static str) {
    (ContentType::CSS, include_str!("../../templates/style.css"))
}
