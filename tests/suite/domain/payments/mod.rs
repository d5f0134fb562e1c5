//! Tests of receiving and returning money.

pub mod bank;
pub mod cards;
mod chargebacks;
pub mod debit_returns;
mod debits;
mod declines;
pub mod gateway_comparison;
pub mod gateway_modes;
mod mapping;
mod matching;
mod statements;
