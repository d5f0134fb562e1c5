//! Payments by card and by transfer, and refunds of them. Nothing here calls a gateway.

pub mod arrears;
pub mod attempts;
pub mod bank;
pub mod cards;
pub mod comparisons;
pub mod customers;
pub mod directory;
pub mod refunds;
