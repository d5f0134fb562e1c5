//! A client's own pages.

mod alerts;
mod billing;
mod cards;
pub mod closing;
mod comparing;
mod disputes;
pub mod gateway;
pub mod keys;
mod overview;
pub mod profile;
pub mod switching;
mod usage;

use rocket::Route;

pub fn routes() -> Vec<Route> {
    [
        alerts::routes(),
        billing::routes(),
        cards::routes(),
        closing::routes(),
        super::promotion_codes::client_routes(),
        comparing::routes(),
        disputes::routes(),
        keys::routes(),
        super::mandates::client_routes(),
        overview::routes(),
        profile::routes(),
        super::projects::client_routes(),
        super::services::ordering::client_routes(),
        switching::routes(),
        usage::routes(),
        super::users::client_routes(),
    ]
    .concat()
}
