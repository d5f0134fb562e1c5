//! Actions in the life of a service.

mod addons;
mod bid;
mod billed_until;
mod cancel;
mod holds;
mod negotiate;
mod order;
mod pending;
mod projects;
mod resize;
mod size;
mod start;

use std::borrow::Cow;

use utoipa::PartialSchema;
use utoipa::openapi::{RefOr, Schema};

pub use addons::SwitchAddon;
pub use bid::ChangeBid;
pub use billed_until::AmendBilledUntil;
pub use cancel::{AmendCancellation, CancelService, VoidCancellation};
pub use holds::{ReleaseHold, ReserveCredit};
pub use negotiate::{AcceptQuote, AskForQuote, ProposePrice};
pub use order::OrderService;
pub use pending::{ActivateOrder, FailOrder};
pub use projects::{AddProject, ChangeProject, MoveService, RemoveProject};
pub use resize::{ResizeService, VoidResize};
pub use size::{Size, price};
pub use start::{StartService, StopService};

use super::prelude::*;
use crate::domain::rating::costs::{self, Terms};
use crate::domain::services::ServiceKey;
use crate::domain::services::changes;
use crate::domain::services::directory::{self, ServiceDetails};
use crate::domain::usage::held;

/// A service with what it costs from now on, which a page shows before the change is confirmed.
#[derive(Serialize)]
#[serde(transparent)]
pub struct PricedService {
    pub service: ServiceDetails,
    /// None where it is not alive now.
    #[serde(skip)]
    pub terms: Option<Terms>,
}

impl PartialSchema for PricedService {
    fn schema() -> RefOr<Schema> {
        ServiceDetails::schema()
    }
}

impl ToSchema for PricedService {
    fn name() -> Cow<'static, str> {
        ServiceDetails::name()
    }
}

/// Events may have been held for the way that the service was, so they are tried again.
pub(super) fn after_change(context: &mut Context<'_>, service: ServiceKey) -> Result<ServiceDetails> {
    held::retry(context.db, context.now)?;
    directory::details(context.db, service, context.now)
}

/// Until a service that was moved in is first billed here, anything that its client added to it would be free.
fn require_billed_here(context: &mut Context<'_>, service: ServiceKey) -> Result<()> {
    if context.is_client() && changes::is_billed_elsewhere(context.db, service, context.now)? {
        refuse!(BeforeFirstRenewal);
    }
    Ok(())
}

fn priced(context: &mut Context<'_>, service: ServiceKey) -> Result<PricedService> {
    let terms = costs::terms(context.db, service, context.now)?;
    // A preview has no events to release, and would only hold their locks.
    let service = match context.is_preview {
        true => directory::details(context.db, service, context.now)?,
        false => after_change(context, service)?,
    };
    Ok(PricedService { service, terms })
}
