//! The pages. Handlers call the business modules, and hold no queries.

mod account;
mod failure;
mod filters;
mod headers;
mod lines;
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

/// So that hashing passwords cannot take every core and connection.
const SIMULTANEOUS_SIGN_INS: usize = 2;

pub struct App {
    pool: Pool,
    clock: Clock,
    sign_in_turns: Arc<Semaphore>,
}

impl App {
    pub fn new(pool: Pool, clock: Clock) -> Self {
        Self { pool, clock, sign_in_turns: Arc::new(Semaphore::new(SIMULTANEOUS_SIGN_INS)) }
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
        .mount("/", routes![account::overview, account::invoice])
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
