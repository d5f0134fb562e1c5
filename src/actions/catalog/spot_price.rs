use crate::actions::prelude::*;
use crate::actions::services::price;
use crate::domain::catalog::spot_prices::{self, SpotPrice};
use crate::workflows::spot;

/// Report the spot price of a plan in a city
///
/// It holds until the next. The platform is asked to stop the services that it outbids, and one for a closed period
/// corrects that period. The same price again changes nothing.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = NewSpotPrice)]
pub struct ReportSpotPrice {
    #[validate(length(max = 254))]
    #[schema(value_type = String, example = "spot2")]
    pub plan: Text,
    #[validate(length(max = 254))]
    #[schema(value_type = String, example = "Porto")]
    pub city: Text,
    /// For an hour, before VAT
    #[validate(custom(function = price))]
    pub price: Number,
    /// Now, unless given
    #[arg(long, value_name = "TIME")]
    pub at: Option<Moment>,
    /// Why it replaces another price at the same time; it is kept with the original
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Option<Text>,
}

impl Action for ReportSpotPrice {
    type Output = ();
    const NEEDS: Permission = Permission::Platform;
    const IS_ROUTINE: bool = true;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let at = context.effective_time("at", self.at)?;
        let new = SpotPrice { plan: &self.plan, city: &self.city, at, price: self.price.0 };
        if self.reason.is_some() {
            context.require(Permission::Support)?;
        }
        if let Some(earlier) = spot_prices::set(context.db, &new, self.reason.as_deref())? {
            context.note_earlier("price", Some(earlier), Some(new.price));
        }
        spot::follow_soon(context.db, context.now)
    }
}
