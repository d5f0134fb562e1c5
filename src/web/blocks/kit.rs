//! What nearly every handler uses.

pub use super::endpoint::Reply;
pub use super::form::{Control, Form, sentence};
pub use super::page::{Block, Page, actions, button, chart, figure, link};
pub use super::table::Table;
pub use super::visit::{Visit, not_found};
pub use crate::actions::Permission;
pub(crate) use crate::values::error::refusal;
pub use crate::values::error::{Error, Result};
pub use crate::values::ids::{ClientId, DeliveryId, ServiceId};
pub use crate::values::kinds::{PaymentMethod, Scope, ServiceKind, Standing};
pub use crate::values::refusal::Refusal;
pub use crate::values::tabular::Kind;

/// A form, and what to do with it once it is sent and checked.
pub type FormPage = (super::endpoint::Describe, super::endpoint::Show);
