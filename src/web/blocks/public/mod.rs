//! Pages for anyone, and for anyone who is signed in.

pub mod accounting_model;
pub mod calculator;
pub mod prices;
pub mod security;
pub mod signing_in;
pub mod signing_up;
