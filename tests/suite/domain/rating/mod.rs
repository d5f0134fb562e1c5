//! Tests of what services cost.

pub mod cases;
pub mod formulas;
pub mod hourly_plans;
pub mod many_rates;
pub mod meters;
pub mod negotiation;
pub mod plans;
pub mod random_providers;
pub mod resizing;
pub mod samples;
pub mod service_levels;
pub mod spot;
pub mod time;
pub mod traffic_pools;
pub mod wording;
