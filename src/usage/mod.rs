//! Usage: sessions and transfers. A wrong fact is voided with a reason, and stays on record.

pub mod sessions;
pub mod transfers;
