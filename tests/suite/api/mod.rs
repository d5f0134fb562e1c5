//! Tests of the JSON API.

pub mod calls;
pub mod events;
pub mod lists;
pub mod storefront;
