//! Tests of the `tarifa` binary against real PostgreSQL, each in a database of its own. The folders follow `src`.

mod actions;
mod api;
mod architecture;
mod cli;
mod db;
mod domain;
mod harness;
mod jobs;
mod manual;
mod offline;
mod values;
mod web;
