//! What the pages read. Times are on the provider's clock, and nothing here changes anything.

pub mod account;
pub mod accounting_model;
pub mod catalog;
pub mod charts;
pub mod clients;
pub mod dashboard;
pub mod debits;
pub mod events;
pub mod example;
pub mod invoices;
pub mod list;
pub mod matching;
pub mod payments;
pub mod price_list;
pub mod receipt;
pub mod services;
pub mod settings;
pub mod timeline;
pub mod usage;
pub mod vat;
