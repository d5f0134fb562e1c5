//! Work that spans several nouns, or reaches outside the database.

pub mod card_refunds;
pub mod checklist;
pub mod closing_accounts;
pub mod collection;
pub mod credit_watch;
pub mod delivery;
pub mod documents;
pub mod dunning;
pub mod gateway_comparison;
pub mod gateway_updates;
pub mod hosted_pages;
pub mod mail;
pub mod mailed_links;
pub mod month_archive;
pub mod negotiation;
pub mod running;
pub mod scheduled_close;
mod setup;
pub mod spot;
pub mod vat_checks;

pub use setup::{AutoClose, Digests, Schedule, Setup};
