//! Tarifa: billing for cloud and hosting providers.
//!
//! Its interfaces are the command line, the HTTP routes and the `reports` views, so the library
//! exposes only the program itself. Modules are listed by floor, and import downward only.

// Wiring
mod cli;
mod config;
mod demo;
mod server;

// Edges
mod agent;
mod api;
mod app;
mod jobs;
mod web;

// Workflows
mod workflows;

// Business
mod access;
mod catalog;
mod clients;
mod credit;
mod invoices;
mod ledger;
mod listing;
mod payments;
mod rating;
mod reports;
mod service_levels;
mod services;
mod usage;
mod webhooks;

// Database
mod cluster;
mod db;

// Values
mod clock;
mod error;
mod event;
mod gateway;
mod mailer;
mod moment;
mod money;
mod number;
mod period;
mod policy;
mod secret;
mod tabular;
mod task;
mod text_file;
mod typeset;
mod vies;

pub use cli::run;
