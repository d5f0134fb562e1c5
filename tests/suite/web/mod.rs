//! Tests of the pages.

pub mod access;
pub mod admin;
pub mod branding;
pub mod checklist;
pub mod hosting_pages;
pub mod languages;
pub mod metering_pages;
pub mod overload;
pub mod pages;
pub mod roles;
pub mod routes;
