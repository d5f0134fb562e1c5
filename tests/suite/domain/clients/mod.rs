//! Tests of clients and their credit.

pub mod amendments;
pub mod credit;
pub mod details;
pub mod email;
pub mod grants;
pub mod moving_in;
pub mod personal_data;
pub mod promotions;
pub mod random_clients;
pub mod users;
