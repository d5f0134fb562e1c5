use super::after_change;
use super::pending::locked_order;
use crate::actions::prelude::*;
use crate::domain::ledger;
use crate::domain::orders::{self, Ending};
use crate::domain::services::changes::{self, Cancellation};
use crate::domain::services::directory::{self, ServiceDetails};
use crate::values::kinds::OrderState;

/// Cancel a service. Nothing after that instant is billed, and a pending order ends at once
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = Cancellation)]
pub struct CancelService {
    #[arg(value_name = "REF")]
    pub service: ServiceRef,
    /// Now, unless given
    #[arg(long, value_name = "TIME")]
    pub at: Option<Moment>,
    /// When its plan's current term ends
    #[arg(long, conflicts_with = "at", num_args = 0, default_missing_value = "true")]
    pub at_term_end: Option<bool>,
    /// Move a cancellation that is yet to come, instead of refusing. A client can only bring it forward
    #[arg(long)]
    #[serde(default)]
    pub replace: bool,
}

impl Action for CancelService {
    type Output = ServiceDetails;
    const NEEDS: Permission = Permission::RunServices;

    fn run(self, context: &mut Context<'_>) -> Result<ServiceDetails> {
        if context.is_pending_order(&self.service)? {
            let order = locked_order(context, &self.service)?;
            // It may have been activated while this waited for the lock.
            if order.state(context.now) != OrderState::Activated {
                orders::end(context.db, &order, Ending::Cancelled, context.now)?;
                return directory::details(context.db, order.key(), context.now);
            }
        }
        let service = context.service(&self.service)?;
        let mut at = context.effective_time("at", self.at)?;
        if self.at_term_end == Some(true) {
            at = changes::term_end(context.db, service, at)?;
        }
        ledger::lock(context.db, service.client_id)?;
        let wanted = Cancellation { at, is_by_client: context.is_client() };
        match changes::cancellation(context.db, service)?.filter(|_| self.replace) {
            None => changes::cancel(context.db, service, wanted)?,
            // A cancellation is not put off once it has taken effect, and never by a client.
            Some(earlier) if earlier.at <= at && (earlier.at <= context.now || context.is_client()) => {}
            Some(earlier) => {
                // Moving the provider's cancellation must not make it one that the client can undo.
                let moved = Cancellation { at, is_by_client: wanted.is_by_client && earlier.is_by_client };
                changes::amend_cancellation(context.db, service, moved, "cancelled for another time")?;
                context.note_earlier("cancelled_at", Some(earlier.at), Some(at));
            }
        }
        after_change(context, service)
    }
}

/// Move a cancellation
#[derive(Args, Clone, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct AmendCancellation {
    #[arg(value_name = "REF")]
    pub service: ServiceRef,
    #[arg(long, value_name = "TIME")]
    pub at: Moment,
    /// Why; it is kept with the original
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

impl Action for AmendCancellation {
    type Output = ServiceDetails;
    const NEEDS: Permission = Permission::Support;

    fn run(self, context: &mut Context<'_>) -> Result<ServiceDetails> {
        let (service, at) = (context.service(&self.service)?, context.instant("at", self.at)?);
        let earlier = changes::cancellation(context.db, service)?.ok_or(refusal!(NotCancelled))?;
        changes::amend_cancellation(context.db, service, Cancellation { at, ..earlier }, &self.reason)?;
        context.note_earlier("cancelled_at", Some(earlier.at), Some(at));
        after_change(context, service)
    }
}

/// Undo a cancellation, so that the service carries on
///
/// A client can undo only their own, and only until it takes effect.
#[derive(Args, Clone, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct VoidCancellation {
    #[arg(value_name = "REF")]
    pub service: ServiceRef,
    /// Why; it is kept with the original
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

impl Action for VoidCancellation {
    type Output = ServiceDetails;
    const NEEDS: Permission = Permission::RunServices;

    fn run(self, context: &mut Context<'_>) -> Result<ServiceDetails> {
        let service = context.service(&self.service)?;
        ledger::lock(context.db, service.client_id)?;
        let cancellation = changes::cancellation(context.db, service)?.ok_or(refusal!(NotCancelled))?;
        if context.is_client() && cancellation.at <= context.now {
            refuse!(ServiceCancelled);
        } else if context.is_client() && !cancellation.is_by_client {
            refuse!(CancelledByProvider);
        }
        context.require_good_standing(service.client_id)?;
        changes::void_cancellation(context.db, service, &self.reason)?;
        context.note_earlier("cancelled_at", Some(cancellation.at), None);
        after_change(context, service)
    }
}
