//! A client's own pages. Staff see some of them too, for any client.

pub mod billing;
pub mod comparing;
pub mod credit;
pub mod disputes;
pub mod email;
pub mod invoices;
pub mod keys;
pub mod overview;
pub mod personal_data;
pub mod profile;
pub mod usage;
