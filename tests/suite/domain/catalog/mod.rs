//! Tests of stating prices.

pub mod agreements;
pub mod applying;
pub mod backtests;
pub mod dates;
pub mod estimates;
pub mod price_lists;
pub mod rescheduling;
