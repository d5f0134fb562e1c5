//! What nearly every file of pages uses.

pub use askama::Template;
pub use rocket::{FromForm, Route, get, post, routes, uri};
pub use rust_decimal::Decimal;

pub use super::components::{Chart, Choice};
pub use super::fields::{Count, Day, Optional, Reason, Secret};
pub use super::guards::{Accountant, Admin, Anyone, Client, ClientOrStaff, May, Payer, PayerOrStaff, Staff};
pub use super::posted::{Nothing, Posted};
pub use super::reply::Reply;
pub use super::visit::Visit;
pub use crate::actions::Permission;
pub use crate::domain::pages::list::{List, Wanted};
pub(crate) use crate::values::error::refusal;
pub use crate::values::error::{Error, Result};
pub use crate::values::ids::{ClientId, ServiceId};
pub use crate::values::input::{InvoiceNumber, Text};
pub use crate::values::moment::Moment;
pub use crate::values::refusal::Refusal;
