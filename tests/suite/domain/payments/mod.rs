//! Tests of receiving and returning money.

pub mod bank;
pub mod cards;
pub mod declines;
pub mod gateway_comparison;
pub mod gateway_modes;
