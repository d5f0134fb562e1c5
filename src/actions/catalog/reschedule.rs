use super::{Applied, notify_clients};
use crate::actions::prelude::*;
use crate::db::task::Notice;
use crate::domain::catalog::rescheduling;

/// Call off the price changes that are scheduled for one time
///
/// The prices before them carry on. A new item keeps its first prices.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct CallOffPrices {
    /// When they were to take effect
    #[arg(long, value_name = "TIME")]
    pub from: Moment,
    /// Only those of this item, such as a GPU or a plan, or of `vps`, `app` or `billing`
    #[arg(long, value_name = "NAME")]
    #[validate(length(max = 254))]
    pub item: Option<Text>,
    /// Mail the clients whose services use one of the prices
    #[arg(long)]
    #[serde(default)]
    pub notify: bool,
}

impl Action for CallOffPrices {
    type Output = Applied;
    const NEEDS: Permission = Permission::Admin;

    fn run(self, context: &mut Context<'_>) -> Result<Applied> {
        let from = context.instant("from", self.from)?;
        if from <= context.now {
            return Err(Error::invalid("from", Refusal::AlreadyInForce));
        }
        let changes = rescheduling::call_off(context.db, from, self.item.as_deref())?;
        if self.notify {
            notify_clients(context, &changes, from, |from, own| Notice::PriceChangeCalledOff {
                from,
                prices: own.iter().map(|change| change.new_value_in_words()).collect(),
            })?;
        }
        Ok(Applied::noted(context, changes))
    }
}

/// Move the start of an agreement, earlier or later
///
/// Neither the old start nor the new one can be in a closed period.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct MoveAgreement {
    #[validate(length(max = 254))]
    pub name: Text,
    #[arg(long, value_name = "TIME")]
    pub from: Moment,
}

impl Action for MoveAgreement {
    type Output = Applied;
    const NEEDS: Permission = Permission::Admin;

    fn run(self, context: &mut Context<'_>) -> Result<Applied> {
        let from = context.instant("from", self.from)?;
        let change = rescheduling::move_agreement(context.db, &self.name, from, context.now)?;
        Ok(Applied::noted(context, vec![change]))
    }
}
