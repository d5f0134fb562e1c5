use rust_decimal::Decimal;

use crate::actions::prelude::*;
use crate::outside::gateway::ChargeState;
use crate::workflows::collection::{self, Trigger};
use crate::workflows::gateway_comparison;

/// Charge what is due to a client's card now. It is safe to repeat after an error
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct CollectPayment {
    pub client: ClientRef,
}

#[derive(Serialize, ToSchema)]
pub struct Collection {
    /// Null where too little is due, the client has no card, or the gateway is still processing the charge.
    pub charged: Option<Decimal>,
    pub is_processing: bool,
}

impl Action for CollectPayment {
    type Output = Collection;
    const NEEDS: Permission = Permission::Accounts;
    const COMMITS: Commits = Commits::InSteps;

    fn client(&self) -> Option<&ClientRef> {
        Some(&self.client)
    }

    fn run(self, context: &mut Context<'_>) -> Result<Collection> {
        let (client_id, setup) = (context.client(&self.client)?, context.setup()?);
        match collection::collect(context.db, setup, client_id, Trigger::Staff, context.now)? {
            None => Ok(Collection { charged: None, is_processing: false }),
            Some(ChargeState::Processing) => Ok(Collection { charged: None, is_processing: true }),
            Some(ChargeState::Succeeded { amount, .. }) => {
                Ok(Collection { charged: Some(amount), is_processing: false })
            }
            Some(ChargeState::Declined { cause, .. } | ChargeState::NotTried(cause)) => {
                refuse!(CardDeclined { cause })
            }
            Some(ChargeState::NeedsClient) => refuse!(CardNeedsHolder),
        }
    }
}

/// Book the card payments, refunds and chargebacks that the gateway has and the books lack
///
/// The server does this each day, and after a restore.
#[derive(Args, Validate)]
pub struct CompareWithGateway {
    /// How far to look back [default: to the last comparison]
    #[arg(long, value_name = "TIME")]
    since: Option<Moment>,
}

impl Action for CompareWithGateway {
    /// How many things were looked up.
    type Output = usize;
    const NEEDS: Permission = Permission::Operator;
    const COMMITS: Commits = Commits::InSteps;

    fn run(self, context: &mut Context<'_>) -> Result<usize> {
        let (since, setup) = (context.optional_instant("since", self.since)?, context.setup()?);
        gateway_comparison::run_now(context.db, setup, since, context.now)
    }
}
