//! The pages. A route's guard says who may use it; its handler runs an action or reads a view, and holds no rule.

mod account;
mod admin;
mod assets;
mod audit_line;
mod choices;
mod components;
mod conventions;
mod failures;
mod fields;
mod funds;
mod gateway_notices;
mod guards;
mod headers;
mod invoices;
mod mandates;
mod posted;
mod prelude;
mod projects;
mod promotion_codes;
mod public;
mod reply;
mod services;
mod submitting;
mod ui;
mod users;
mod visit;

use rocket::http::Status;
use rocket::{Build, Rocket, Route, State, get, routes};

use crate::db;
use crate::http::App;
use guards::Area;

pub const MAX_UPLOAD_MIB: u64 = 32;

/// Clients and staff have the same pages for services and invoices, each below their own address.
fn mounts() -> [(&'static str, Vec<Route>); 3] {
    let shared = || [services::routes(), invoices::routes()].concat();
    [
        (
            "/",
            [
                routes![health, gateway_notices::receive],
                assets::routes(),
                public::routes(),
                account::gateway::routes(),
            ]
            .concat(),
        ),
        (Area::Account.base(), [account::routes(), shared()].concat()),
        (Area::Admin.base(), [admin::routes(), shared()].concat()),
    ]
}

pub fn all_routes() -> Vec<Route> {
    mount(Rocket::custom(rocket::Config::default())).routes().cloned().collect()
}

pub fn mount(rocket: Rocket<Build>) -> Rocket<Build> {
    let rocket = rocket.attach(headers::protective()).register("/", failures::catchers());
    mounts().into_iter().fold(rocket, |rocket, (base, routes)| rocket.mount(base, routes))
}

#[get("/health")]
async fn health(app: &State<App>) -> (Status, &'static str) {
    match app.run(db::ping).await {
        Ok(()) => (Status::Ok, "ok\n"),
        Err(_) => (Status::ServiceUnavailable, "the database does not answer\n"),
    }
}
