//! A client's own pages. Staff see some of them too, for any client.

pub mod billing;
pub mod invoices;
pub mod overview;
pub mod profile;
