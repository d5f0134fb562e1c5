//! Tests of the billing rules, by noun.

pub mod books;
pub mod catalog;
pub mod clients;
pub mod invoices;
pub mod payments;
pub mod rating;
pub mod services;
pub mod usage;
