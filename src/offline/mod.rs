//! What a customer runs on their own machine, with no database.

pub mod agent;
pub mod exit;
pub mod standalone;
pub mod verify;
