//! The nouns of billing, and the queries that read and store them.

pub mod access;
pub mod branding;
pub mod catalog;
pub mod checklist;
pub mod checks;
pub mod clients;
pub mod credit;
pub mod disputes;
pub mod evidence;
pub mod invoices;
pub mod ledger;
pub mod listing;
pub mod month_end;
pub mod moving_in;
pub mod orders;
pub mod pages;
pub mod paging;
pub mod payments;
pub mod personal_data;
pub mod rating;
pub mod reports;
pub mod sent_mail;
pub mod service_levels;
pub mod services;
pub mod usage;
pub mod webhooks;
