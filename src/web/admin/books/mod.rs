//! The accountant's pages: a month's end, VAT returns and account numbers.

mod accounts;
mod month_end;
mod vat;

use rocket::Route;

pub fn routes() -> Vec<Route> {
    [accounts::routes(), month_end::routes(), vat::routes()].concat()
}
