//! Actions that report usage, or put it right. A wrong fact stays on record, and closed periods get a correction.

mod events;
mod outages;
mod platform;
mod sessions;
mod transfers;

pub use events::VoidEvent;
pub use outages::{ReportOutage, VoidOutage};
pub use platform::{ReportLoad, ReportRunningInstances};
pub use sessions::{AmendSession, VoidSession};
pub use transfers::{AmendTransfer, VoidTransfer};
