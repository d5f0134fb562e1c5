use crate::actions::Actor;
use crate::actions::prelude::*;
use crate::domain::access::throttle::{self, Throttled};
use crate::domain::clients::standing;
use crate::domain::credit::promotions::{self, Redemption};
use crate::domain::ledger;

/// Enter a promotion's code for a client
///
/// It grants credit, or gives a discount on the client's periods and terms that start from now on.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct RedeemCode {
    pub client: ClientRef,
    #[validate(length(max = 254))]
    #[schema(value_type = String, example = "WELCOME")]
    pub code: Text,
}

impl Action for RedeemCode {
    type Output = Redemption;
    const NEEDS: Permission = Permission::BillingOrSupport;

    fn count_try(&self, context: &mut Context<'_>) -> Result<()> {
        count_guess(context, &self.code)
    }

    fn run(self, context: &mut Context<'_>) -> Result<Redemption> {
        let client_id = context.client(&self.client)?;
        ledger::lock(context.db, client_id)?;
        if standing::of(context.db, client_id)?.is_closing_or_closed() {
            refuse!(AccountClosed);
        }
        promotions::redeem(context.db, client_id, &self.code, context.now)
    }
}

/// After too many codes that do not exist, even one that does is refused for a while. The provider's own tries are
/// not counted, since they can list the codes anyway.
pub fn count_guess(context: &mut Context<'_>, code: &str) -> Result<()> {
    let guesser = match (context.actor, context.actor.own_client()) {
        (_, Some(client_id)) => client_id.public(),
        (Actor::Visitor, None) => context.sender.map(|address| address.to_string()).unwrap_or_default(),
        _ => return Ok(()),
    };
    throttle::count(context.db, Throttled::Code, &guesser, None, context.now)?;
    if promotions::exists(context.db, code)? {
        throttle::forget_try(context.db, Throttled::Code, &guesser, context.now)?;
    }
    Ok(())
}
