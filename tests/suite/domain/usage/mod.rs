//! Tests of taking usage in.

pub mod beside_others;
mod event_order;
pub mod late_reach;
mod record_sums;
mod reports;
pub mod starts_and_stops;
pub mod sums;
