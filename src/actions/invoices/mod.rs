//! Actions that issue documents, and those on a document that is issued.

mod charge;
mod close;
mod credit;
mod disputes;
mod numbers;
mod write_off;

pub use charge::ChargeClient;
pub use close::{ApproveInvoice, ClosePeriods, Closed};
pub use credit::CreditInvoice;
pub use disputes::{AnswerDispute, OpenDispute};
pub use numbers::{ConfirmRestore, SetNextNumber};
pub use write_off::WriteOff;
