//! What the running process needs: threads, logs, metrics and random secrets.

pub mod logs;
pub mod metrics;
pub mod secret;
pub mod workers;
