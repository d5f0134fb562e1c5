//! Tests of the `tarifa` binary against real PostgreSQL, each in a database of its own.

mod harness;

mod cases;
mod catalog;
mod close;
mod cluster;
mod constraints;
mod corrections;
mod files;
mod imports;
mod pages;
mod reports;
mod resizing;
mod schema;
mod time;
mod vat;
