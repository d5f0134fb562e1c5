use crate::actions::prelude::*;
use crate::domain::services::directory::{self, ServiceDetails};
use crate::domain::services::{self, ServiceKey, bids, changes};
use crate::workflows::running;

/// Ask the platform to start a VPS or an APP
///
/// Its session opens at once, unless the setting `wait_for_platform` leaves that to the platform's own event.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct StartService {
    #[arg(value_name = "REF")]
    pub service: ServiceRef,
}

impl Action for StartService {
    type Output = ServiceDetails;
    const NEEDS: Permission = Permission::RunServices;

    fn run(self, context: &mut Context<'_>) -> Result<ServiceDetails> {
        let (service, now) = (context.service(&self.service)?, context.now);
        context.require_good_standing(service.client_id)?;
        if changes::cancellation(context.db, service)?.is_some_and(|cancellation| cancellation.at <= now) {
            refuse!(ServiceCancelled);
        }
        match bids::standing(context.db, service, now)? {
            Some(bids::BidStanding { price: Some(price), max_bid, is_outbid: true, .. }) => {
                refuse!(Outbid { price, max_bid })
            }
            Some(bids::BidStanding { price: None, .. }) if context.is_client() => refuse!(NoSpotPrice),
            _ => {}
        }
        if context.is_client() && running::lacks_credit(context.db, service.client_id, now)? {
            refuse!(NoCreditLeft);
        }
        request_running(context, service, true)
    }
}

/// Ask the platform to stop a VPS or an APP
///
/// Its session closes at once, unless the setting `wait_for_platform` leaves that to the platform's own event.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct StopService {
    #[arg(value_name = "REF")]
    pub service: ServiceRef,
}

impl Action for StopService {
    type Output = ServiceDetails;
    const NEEDS: Permission = Permission::RunServices;

    fn run(self, context: &mut Context<'_>) -> Result<ServiceDetails> {
        let service = context.service(&self.service)?;
        bids::call_off_restart(context.db, service)?;
        request_running(context, service, false)
    }
}

fn request_running(
    context: &mut Context<'_>,
    service: ServiceKey,
    should_run: bool,
) -> Result<ServiceDetails> {
    let now = context.now;
    if !services::get(context.db, service.service_id, now)?.kind.is_instance() {
        refuse!(NotAnInstance);
    }
    let setup = context.setup()?;
    running::request(context.db, setup, service, should_run, None, now)?;
    directory::details(context.db, service, now)
}
