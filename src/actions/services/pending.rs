use super::after_change;
use crate::actions::prelude::*;
use crate::domain::ledger;
use crate::domain::orders::{self, Ending, StoredOrder};
use crate::domain::services;
use crate::domain::services::directory::{self, ServiceDetails};
use crate::values::clock::require_past;
use crate::values::kinds::OrderState;

/// Report that a pending order is ready
///
/// It becomes a service, and a plan's first term is invoiced. Doing so again changes nothing.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ActivateOrder {
    #[arg(value_name = "REF")]
    pub service: ServiceRef,
    /// When it was ready, and billing begins. Now, unless given
    #[arg(long, value_name = "TIME")]
    pub at: Option<Moment>,
}

impl Action for ActivateOrder {
    type Output = ServiceDetails;
    const NEEDS: Permission = Permission::Platform;

    fn run(self, context: &mut Context<'_>) -> Result<ServiceDetails> {
        let (order, now) = (locked_order(context, &self.service)?, context.now);
        if let Some(service) = services::find(context.db, &order.name).found()? {
            if service.client_id != order.owner_id && order.state(now) == OrderState::Pending {
                refuse!(RefTaken);
            }
            orders::mark_activated(context.db, &order, now)?;
            return directory::details(context.db, service, now);
        } else if order.state(now) != OrderState::Pending {
            refuse!(OrderEnded { state: order.state(now).to_string() });
        }
        let at = context.effective_time("at", self.at)?;
        // Requests give whole seconds, and the order's own time has a fraction.
        if at.timestamp() < order.ordered_at.timestamp() {
            return Err(Error::invalid("at", Refusal::BeforeTheOrder));
        }
        require_past("at", at, now)?;

        let service = orders::activate(context.db, &order, at, now)?;
        after_change(context, service)
    }
}

/// Report that a pending order has failed
///
/// Nothing is billed, its credit is free again, and the client is told. Its ref can be ordered anew.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct FailOrder {
    #[arg(value_name = "REF")]
    pub service: ServiceRef,
    /// The client sees it
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

impl Action for FailOrder {
    type Output = ServiceDetails;
    const NEEDS: Permission = Permission::Platform;

    fn run(self, context: &mut Context<'_>) -> Result<ServiceDetails> {
        let order = locked_order(context, &self.service)?;
        if order.state(context.now) == OrderState::Activated {
            refuse!(NotPending);
        }
        orders::end(context.db, &order, Ending::Failed { reason: &self.reason }, context.now)?;
        directory::details(context.db, order.key(), context.now)
    }
}

/// Locks the order's client and then reads the order again, since another request may have ended it meanwhile.
pub(super) fn locked_order(context: &mut Context<'_>, name: &ServiceRef) -> Result<StoredOrder> {
    let found = context.actor.reach(orders::find(context.db, name), |order| order.owner_id);
    let Some(order) = found.found()? else {
        // A ref that is no service's either is refused as unknown.
        context.service(name)?;
        refuse!(NotPending);
    };
    let client_id = context.about(order.owner_id);
    ledger::lock(context.db, client_id)?;
    orders::get(context.db, order.id)
}
