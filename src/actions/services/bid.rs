use super::size::price;
use crate::actions::prelude::*;
use crate::domain::services::bids;
use crate::domain::services::directory::{self, ServiceDetails};
use crate::workflows::spot;

/// Change the bid of a service on a spot plan. What you leave out stays as it is
///
/// A service that is then outbid is stopped. Another bid at the very same time undoes a mistake.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = Bid)]
pub struct ChangeBid {
    #[arg(value_name = "REF")]
    pub service: ServiceRef,
    /// The most that it pays for an hour, before VAT
    #[arg(long, value_name = "PRICE")]
    #[validate(custom(function = price))]
    pub max_bid: Option<Number>,
    /// Whether it is started again when the price comes back under the bid
    #[arg(long, value_name = "BOOL")]
    pub restart: Option<bool>,
    /// Now, unless given
    #[arg(long, value_name = "TIME")]
    pub at: Option<Moment>,
}

impl Action for ChangeBid {
    type Output = ServiceDetails;
    const NEEDS: Permission = Permission::RunServices;

    fn run(self, context: &mut Context<'_>) -> Result<ServiceDetails> {
        let (service, at) = (context.service(&self.service)?, context.effective_time("at", self.at)?);
        if self.max_bid.is_none() && self.restart.is_none() {
            return Err(Error::invalid("max_bid", Refusal::Required));
        }
        let (before, max_bid) = (bids::standing(context.db, service, at)?, self.max_bid.map(|bid| bid.0));
        bids::change(context.db, service, at, max_bid, self.restart)?;
        let earlier = before.map(|before| before.max_bid);
        context.note_earlier("max_bid", earlier, max_bid.or(earlier));
        spot::follow_soon(context.db, context.now)?;
        directory::details(context.db, service, context.now)
    }
}
