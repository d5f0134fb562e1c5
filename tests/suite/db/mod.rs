//! Tests of the database: its schema, its upgrades and its backups.

pub mod backups;
pub mod cluster;
pub mod constraints;
pub mod releases;
pub mod schema;
