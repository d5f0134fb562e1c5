//! Pages for anyone, and for anyone who is signed in.

mod accounting_model;
mod calculator;
pub mod links;
mod passwords;
pub mod security;
mod shop;
mod signing_in;
mod signing_up;
mod spot_prices;

use rocket::Route;

pub fn routes() -> Vec<Route> {
    [
        accounting_model::routes(),
        calculator::routes(),
        links::routes(),
        passwords::routes(),
        security::routes(),
        shop::routes(),
        signing_in::routes(),
        signing_up::routes(),
        spot_prices::routes(),
    ]
    .concat()
}
