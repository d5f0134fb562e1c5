//! Tarifa: billing for cloud and hosting providers.
//!
//! Its interfaces are the command line, the HTTP routes and the `reports` views, so the library
//! exposes only the program itself. Modules are listed by floor, and import downward only.

// Without the server, much of what the values offer has no caller.
#![cfg_attr(not(feature = "server"), allow(dead_code, unused_imports))]

// Wiring
#[cfg(feature = "server")]
mod cli;
#[cfg(feature = "server")]
mod config;
#[cfg(feature = "server")]
mod demo;
#[cfg(feature = "server")]
mod server;

// Edges
#[cfg(feature = "server")]
mod api;
#[cfg(feature = "server")]
mod app;
#[cfg(feature = "server")]
mod broker;
#[cfg(feature = "server")]
mod jobs;
#[cfg(feature = "server")]
mod web;

// Workflows
#[cfg(feature = "server")]
mod workflows;

// Business
#[cfg(feature = "server")]
mod access;
#[cfg(feature = "server")]
mod catalog;
#[cfg(feature = "server")]
mod checks;
#[cfg(feature = "server")]
mod clients;
#[cfg(feature = "server")]
mod credit;
#[cfg(feature = "server")]
mod disputes;
#[cfg(feature = "server")]
mod evidence;
#[cfg(feature = "server")]
mod invoices;
#[cfg(feature = "server")]
mod ledger;
#[cfg(feature = "server")]
mod listing;
#[cfg(feature = "server")]
mod moving_in;
#[cfg(feature = "server")]
mod payments;
#[cfg(feature = "server")]
mod personal_data;
#[cfg(feature = "server")]
mod rating;
#[cfg(feature = "server")]
mod reports;
#[cfg(feature = "server")]
mod service_levels;
#[cfg(feature = "server")]
mod services;
#[cfg(feature = "server")]
mod usage;
#[cfg(feature = "server")]
mod webhooks;

// Database
#[cfg(feature = "server")]
mod cluster;
#[cfg(feature = "server")]
mod db;

// Outside parties
#[cfg(feature = "server")]
mod gateway;
#[cfg(feature = "server")]
mod mailer;
#[cfg(feature = "server")]
mod nova;
#[cfg(feature = "server")]
mod task;
#[cfg(feature = "server")]
mod typeset;
#[cfg(feature = "server")]
mod vies;

// The process
#[cfg(feature = "server")]
mod logs;
#[cfg(feature = "server")]
mod metrics;
#[cfg(feature = "server")]
mod secret;
#[cfg(feature = "server")]
mod workers;

// What a client runs
mod agent;
mod standalone;
mod verify;

// Values
mod clock;
mod error;
mod event;
mod https;
mod moment;
mod money;
mod number;
mod period;
mod policy;
mod tabular;
mod text_file;
mod vat_id;

#[cfg(feature = "server")]
pub use cli::run;
#[cfg(not(feature = "server"))]
pub use standalone::run;
