//! Actions that issue documents, and those on a document that is issued.

mod charge;
mod close;
mod credit;
mod disputes;
mod numbers;
mod reissue;
mod send;
mod write_off;

pub use charge::ChargeClient;
pub use close::{ApproveInvoice, ClosePeriods, Closed};
pub use credit::CreditInvoice;
pub use disputes::{AnswerDispute, OpenDispute};
pub use numbers::{ConfirmRestore, SetNextNumber};
pub use reissue::ReissueInvoice;
pub use send::SendDocument;
pub use write_off::WriteOff;
