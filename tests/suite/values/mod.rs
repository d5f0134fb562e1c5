//! Tests of reading files and policies.

pub mod files;
pub mod policies;
