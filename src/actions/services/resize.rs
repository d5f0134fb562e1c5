use chrono::TimeDelta;

use super::{PricedService, Size, after_change, price, priced, require_billed_here};
use crate::actions::prelude::*;
use crate::domain::clients::profile;
use crate::domain::rating::costs::{self, Terms};
use crate::domain::services::directory::ServiceDetails;
use crate::domain::services::{bids, changes};
use crate::domain::{credit, ledger};
use crate::workflows::spot;

/// Change a service's size or plan. What you leave out stays as it is
///
/// The ref, the periods and a running session carry on. Each day's monthly fees are charged once, at the
/// size in force at that day's end.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = Resize)]
pub struct ResizeService {
    #[arg(value_name = "REF")]
    pub service: ServiceRef,
    /// Now, unless given
    #[arg(long, value_name = "TIME")]
    pub at: Option<Moment>,
    #[command(flatten)]
    #[validate(nested)]
    pub size: Size,
    /// On a spot plan, the most that it pays for an hour, before VAT
    #[arg(long, value_name = "PRICE")]
    #[validate(custom(function = price))]
    pub max_bid: Option<Number>,
    /// On a spot plan, whether it is started again when the price comes back under the bid
    #[arg(long, value_name = "BOOL")]
    pub restart: Option<bool>,
}

impl Action for ResizeService {
    type Output = PricedService;
    const NEEDS: Permission = Permission::RunServices;

    fn run(self, context: &mut Context<'_>) -> Result<PricedService> {
        let service = context.service(&self.service)?;
        let (client_id, at) = (service.client_id, context.effective_time("at", self.at)?);
        ledger::lock(context.db, client_id)?;
        context.require_good_standing(client_id)?;
        require_billed_here(context, service)?;
        let before = costs::terms(context.db, service, context.now)?;
        let changes_plan = self.size.plan.is_some();
        let wanted = self.size.wanted(context, self.max_bid, self.restart)?;
        changes::resize(context.db, service, at, wanted)?;
        if bids::standing(context.db, service, at)?.is_some() {
            spot::follow_soon(context.db, context.now)?;
        }
        let priced = priced(context, service)?;

        let Some((before, after)) =
            before.as_ref().zip(priced.terms.as_ref()).filter(|_| context.is_client())
        else {
            return Ok(priced);
        };
        // A shorter term, or none, would refund days that a cancellation might not.
        if after.term_months < before.term_months {
            return Err(Error::invalid("plan", Refusal::ShorterTerm));
        }
        if (before.is_standalone || after.is_standalone) && changes_plan {
            return Err(Error::invalid("plan", Refusal::StandalonePlan));
        }
        if before.billing.is_some() && after.billing.is_none() {
            return Err(Error::invalid("plan", Refusal::OnlyForProvider));
        }
        if is_dearer(before, after) && !context.is_preview && profile::of(context.db, client_id)?.is_limited()
        {
            let just_after = context.now + TimeDelta::microseconds(1);
            credit::position(context.db, client_id, just_after)?.require(after.running_day())?;
        }
        Ok(priced)
    }
}

fn is_dearer(before: &Terms, after: &Terms) -> bool {
    after.running_day() > before.running_day()
        || after.hourly > before.hourly
        || after.monthly > before.monthly
        || after.term_months != before.term_months
}

/// Void the resize at that time
#[derive(Args, Clone, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct VoidResize {
    #[arg(value_name = "REF")]
    pub service: ServiceRef,
    pub at: Moment,
    /// Why; it is kept with the original
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

impl Action for VoidResize {
    type Output = ServiceDetails;
    const NEEDS: Permission = Permission::Support;

    fn run(self, context: &mut Context<'_>) -> Result<ServiceDetails> {
        let (service, at) = (context.service(&self.service)?, context.instant("at", self.at)?);
        changes::void_resize(context.db, service, at, &self.reason)?;
        after_change(context, service)
    }
}
