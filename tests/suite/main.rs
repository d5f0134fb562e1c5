//! Tests of the `tarifa` binary against real PostgreSQL, each in a database of its own.

mod harness;

mod access;
mod admin;
mod arrears;
mod bank;
mod cards;
mod cases;
mod catalog;
mod close;
mod cluster;
mod constraints;
mod corrections;
mod credit_notes;
mod documents;
mod files;
mod imports;
mod jobs;
mod ledger;
mod pages;
mod reports;
mod resizing;
mod routes;
mod schema;
mod time;
mod vat;
