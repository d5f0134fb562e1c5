//! Checks an invoice's evidence offline. It is a second statement of every formula, and shares none with `sql/`.

mod agreements;
mod calendar;
pub mod check;
mod classes;
mod evidence;
mod exact;
mod instances;
mod interpreter;
mod many_rates;
mod meters;
mod plans;
mod prices;
mod rating;
pub mod reconcile;
pub mod signature;
mod usage;

pub use evidence::Evidence;
