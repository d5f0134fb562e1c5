//! Payments by card, by transfer and by direct debit, and refunds of them. Nothing here calls a gateway.

pub mod arrears;
pub mod attempts;
pub mod bank;
pub mod cards;
pub mod comparisons;
pub mod customers;
pub mod debits;
pub mod directory;
pub mod mandates;
pub mod refunds;
pub mod statements;
