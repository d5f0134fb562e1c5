//! The catalog's pages. Each form builds a small catalog file, and applies it as the command line would.

mod agreements;
mod backtest;
mod classes;
mod editing;
mod items;
mod listing;
mod meters;
mod numbers;
mod plans;
mod policies;
mod price_lists;
mod promotions;
mod rescheduling;
mod rows;
mod sections;
mod seller;
mod spot_prices;
mod stating;
mod terms;
mod texts;
mod vat;

use rocket::Route;

pub fn routes() -> Vec<Route> {
    [
        agreements::routes(),
        backtest::routes(),
        classes::routes(),
        items::routes(),
        listing::routes(),
        meters::routes(),
        numbers::routes(),
        plans::routes(),
        policies::routes(),
        price_lists::routes(),
        promotions::routes(),
        rescheduling::routes(),
        seller::routes(),
        spot_prices::routes(),
        texts::routes(),
        vat::routes(),
    ]
    .concat()
}
