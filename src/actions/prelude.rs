//! What nearly every action uses.

pub use clap::Args;
pub use serde::{Deserialize, Serialize};
pub use utoipa::ToSchema;
pub use validator::Validate;

pub use super::{Action, Commits, Context, Permission};
pub use crate::values::error::{Error, Found, Result};
pub(crate) use crate::values::error::{refusal, refuse};
pub use crate::values::input::{
    ClientRef, InvoiceNumber, Number, ServiceRef, Text, deliverable, not_negative, nullable, positive,
};
pub use crate::values::moment::Moment;
pub use crate::values::refusal::Refusal;
