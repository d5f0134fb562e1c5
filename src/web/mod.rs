//! The pages. Each route states who may use it; its handler calls the business modules and holds no query.

mod account;
mod admin;
mod endpoint;
mod form;
mod headers;
mod kit;
mod notices;
mod page;
mod public;
mod routes;
mod rule;
mod services;
mod table;
mod visit;

use std::sync::Arc;

use rocket::http::{ContentType, Status};
use rocket::tokio::sync::Semaphore;
use rocket::tokio::task::spawn_blocking;
use rocket::{Build, Request, Rocket, Route, State, catch, catchers, get, routes};

use crate::clock::Clock;
use crate::db::{self, Pool};
use crate::error::{Error, Result};
use crate::workflows::Setup;

pub const MAX_UPLOAD_MIB: u64 = 32;

pub struct App {
    pool: Pool,
    setup: Arc<Setup>,
    clock: Clock,
    /// Hashing passwords, and other slow work, each get only a few of the cores and connections.
    hashing_turns: Arc<Semaphore>,
    slow_turns: Arc<Semaphore>,
}

impl App {
    pub fn new(pool: Pool, setup: Arc<Setup>, clock: Clock) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let (hashing_turns, slow_turns) =
            (Semaphore::new((cores / 2).clamp(1, 3)).into(), Semaphore::new(4).into());
        Self { pool, setup, clock, hashing_turns, slow_turns }
    }

    async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut diesel::PgConnection) -> Result<T> + Send + 'static,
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

pub fn all_routes() -> Vec<Route> {
    [routes![health, stylesheet, notices::receive], routes::pages()].concat()
}

pub fn mount(rocket: Rocket<Build>, app: App) -> Rocket<Build> {
    rocket
        .manage(app)
        .attach(headers::protective())
        .mount("/", all_routes())
        .register("/", catchers![failure])
}

#[get("/health")]
async fn health(app: &State<App>) -> (Status, &'static str) {
    match app.run(db::ping).await {
        Ok(()) => (Status::Ok, "ok\n"),
        Err(_) => (Status::ServiceUnavailable, "the database does not answer\n"),
    }
}

#[get("/assets/style.css")]
fn stylesheet() -> (ContentType, &'static str) {
    (ContentType::CSS, include_str!("../../templates/style.css"))
}

#[catch(default)]
fn failure(status: Status, _: &Request<'_>) -> (Status, (ContentType, String)) {
    (status, (ContentType::HTML, page::Page::failure(status, None).render_for(&page::Frame::default())))
}
