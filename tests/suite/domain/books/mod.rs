//! Tests of the ledger, its reports and its checks.

pub mod checks;
pub mod damage;
pub mod ledger;
pub mod reports;
