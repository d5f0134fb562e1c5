//! Tests of background work.

pub mod arrears;
pub mod messages;
pub mod monitoring;
pub mod queue;
pub mod webhooks;
