//! Tests of the command line itself.

pub mod first_run;
pub mod imports;
pub mod settings;
