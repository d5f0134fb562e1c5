//! The staff's pages. They are in English.

mod books;
mod catalog;
mod clients;
mod closing;
mod dashboard;
mod documents;
mod importing;
mod jobs;
mod payments;
mod reports;
mod search;
mod settings;
mod usage;

use rocket::Route;

pub fn routes() -> Vec<Route> {
    [
        books::routes(),
        catalog::routes(),
        clients::routes(),
        closing::routes(),
        super::promotion_codes::staff_routes(),
        dashboard::routes(),
        documents::routes(),
        importing::routes(),
        jobs::routes(),
        super::mandates::staff_routes(),
        payments::routes(),
        reports::routes(),
        search::routes(),
        super::services::ordering::staff_routes(),
        settings::routes(),
        usage::routes(),
    ]
    .concat()
}

/// Such as "1 invoice" or "2 invoices".
fn counted(count: impl crate::values::language::Copied<i64>, noun: &str) -> String {
    let count = count.copied();
    format!("{} {noun}{}", crate::values::money::grouped(&count.into()), if count == 1 { "" } else { "s" })
}
