//! Pages that are made of generic blocks.

mod account;
mod admin;
mod conventions;
mod endpoint;
mod form;
mod kit;
pub mod page;
mod public;
pub mod routes;
mod services;
mod table;
mod visit;
