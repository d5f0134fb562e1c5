//! Tarifa: billing for cloud and hosting providers.
//!
//! Its interfaces are the command line, the HTTP routes and the `reports` views, so the library
//! exposes only the program itself. Each folder is a floor, and `docs/architecture.md` gives their order.

// Without the server, much of what the values offer has no caller.
#![cfg_attr(not(feature = "server"), allow(dead_code, unused_imports))]

#[cfg(feature = "server")]
mod actions;
#[cfg(feature = "server")]
mod api;
#[cfg(feature = "server")]
mod cli;
#[cfg(feature = "server")]
mod db;
#[cfg(feature = "server")]
mod domain;
#[cfg(feature = "server")]
mod http;
#[cfg(feature = "server")]
mod jobs;
#[cfg(feature = "server")]
mod outside;
#[cfg(feature = "server")]
mod runtime;
#[cfg(feature = "server")]
mod startup;
#[cfg(feature = "server")]
mod web;
#[cfg(feature = "server")]
mod workflows;

mod offline;
mod values;

#[cfg(feature = "server")]
pub use cli::run;
#[cfg(not(feature = "server"))]
pub use offline::standalone::run;
