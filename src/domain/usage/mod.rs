//! Usage: sessions, transfers and events. A wrong fact is voided with a reason, and stays on record.

pub mod events;
pub mod held;
pub mod machines;
pub mod report;
pub mod running;
pub mod sessions;
pub mod sums;
pub mod transfers;
pub mod voiding;
