//! Tests of what a customer runs.

pub mod agent;
pub mod evidence;
pub mod reconciliation;
