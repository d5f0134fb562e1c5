//! Payments by card and by transfer, and refunds of them. Nothing here calls a gateway.

pub mod arrears;
pub mod attempts;
pub mod bank;
pub mod cards;
pub mod comparisons;
pub mod customers;
pub mod refunds;

use crate::values::tabular::Kind;

pub const AMOUNT: Kind = Kind::Decimal { may_be_zero: false, max: 1_000_000_000_000_000 };
pub const AMOUNT_OR_ZERO: Kind = Kind::Decimal { may_be_zero: true, max: 999_999_999_999 };
