//! What starts an installation: its settings, its server and the demo.

pub mod config;
pub mod demo;
pub mod server;
