//! Tests of the ledger, its reports and its checks.

mod as_of;
pub mod checks;
pub mod damage;
pub mod ledger;
mod lock_date;
mod month_end;
pub mod reports;
mod vat_returns;
