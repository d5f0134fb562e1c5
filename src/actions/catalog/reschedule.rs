use super::{Applied, future_instant, notify_clients};
use crate::actions::prelude::*;
use crate::db::task::{Notice, PriceNews, Stored};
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
    /// Only those at this place in a catalog file, such as `gpus.t4`, `price_lists.edu.gpus.t4`, `vat.FR` or `seller`
    #[arg(long)]
    #[validate(length(max = 600))]
    pub path: Option<Text>,
    /// Mail the clients who pay one of the prices
    #[arg(long)]
    #[serde(default)]
    pub notify: bool,
}

impl Action for CallOffPrices {
    type Output = Applied;
    const NEEDS: Permission = Permission::Admin;

    fn run(self, context: &mut Context<'_>) -> Result<Applied> {
        let from = future_instant(context, self.from)?;
        let changes = rescheduling::call_off(context.db, from, self.item.as_deref(), self.path.as_deref())?;
        rescheduling::check_what_is_left(context.db, from, context.now)?;
        let mut told = 0;
        if self.notify {
            told = notify_clients(context, &changes, from, |from, news| Notice::PriceChangeCalledOff {
                from,
                prices: news
                    .into_iter()
                    .map(|news| Stored::Value(PriceNews { before: None, ..news }))
                    .collect(),
            })?;
        }
        Ok(Applied::noted(context, changes, told))
    }
}

/// Call off an agreement, or a change to one, that has not begun
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct CallOffAgreement {
    #[validate(length(max = 254))]
    pub name: Text,
    /// When it was to begin
    #[arg(long, value_name = "TIME")]
    pub from: Moment,
}

impl Action for CallOffAgreement {
    type Output = Applied;
    const NEEDS: Permission = Permission::Admin;

    fn run(self, context: &mut Context<'_>) -> Result<Applied> {
        let from = future_instant(context, self.from)?;
        let change = rescheduling::call_off_agreement(context.db, &self.name, from, context.now)?;
        Ok(Applied::noted(context, vec![change], 0))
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
        Ok(Applied::noted(context, vec![change], 0))
    }
}
