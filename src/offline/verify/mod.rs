//! Checks an invoice's evidence offline. It is a second statement of every formula, and shares none with `sql/`.

mod addons;
mod agreements;
mod calendar;
pub mod check;
mod classes;
mod evidence;
mod exact;
mod hourly_plans;
mod increments;
mod instances;
mod interpreter;
mod many_rates;
mod meters;
mod plans;
mod pools;
mod prices;
mod rating;
pub mod reconcile;
pub mod signature;
mod spot;
mod usage;

pub use evidence::Evidence;
