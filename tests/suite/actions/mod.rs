//! Tests of what all actions share.

mod parity;
mod runner;
