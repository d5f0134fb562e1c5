//! Tests of ordering services.

pub mod pending_orders;
pub mod projects;
