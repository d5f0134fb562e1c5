//! Tests of the JSON API.

pub mod calls;
pub mod events;
