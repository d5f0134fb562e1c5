//! Tests of issuing documents.

pub mod close;
pub mod corrections;
pub mod credit_notes;
pub mod disputes;
pub mod documents;
pub mod e_invoices;
pub mod numbers;
pub mod pdfs;
pub mod reissues;
pub mod vat;
mod vies;
