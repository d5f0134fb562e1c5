//! The pages. Each route states who may use it; its handler runs an action or reads a view, and holds no rule.

mod blocks;
mod headers;
mod notices;

use rocket::http::{ContentType, Status};
use rocket::{Build, Request, Rocket, Route, State, catch, catchers, get, routes};

use crate::db;
use crate::domain::moving_in::rehearsal;
use crate::http::App;
use blocks::{page, routes};

pub const MAX_UPLOAD_MIB: u64 = 32;

pub fn all_routes() -> Vec<Route> {
    [routes![health, stylesheet, notices::receive], routes::pages()].concat()
}

pub fn mount(rocket: Rocket<Build>) -> Rocket<Build> {
    rocket.attach(headers::protective()).mount("/", all_routes()).register("/", catchers![failure])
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
async fn failure(status: Status, request: &Request<'_>) -> (Status, (ContentType, String)) {
    // The page must be shown even where the database is what failed.
    let is_rehearsal = match request.rocket().state::<App>().filter(|_| status.code < 500) {
        Some(app) => app.run(rehearsal::is_on).await.unwrap_or(false),
        None => false,
    };
    (
        status,
        (ContentType::HTML, page::Page::failure(status, None).render_for(&page::Frame::bare(is_rehearsal))),
    )
}
