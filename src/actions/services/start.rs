use rust_decimal::Decimal;

use crate::actions::prelude::*;
use crate::domain::clients::profile;
use crate::domain::services::directory::{self, ServiceDetails};
use crate::domain::services::{self, ServiceKey, changes};
use crate::domain::usage::sessions;
use crate::domain::{credit, webhooks};
use crate::values::message_type::MessageType;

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
    const NEEDS: Permission = Permission::OwnerOrSupport;

    fn run(self, context: &mut Context<'_>) -> Result<ServiceDetails> {
        let (service, now) = (context.service(&self.service)?, context.now);
        context.require_good_standing(service.client_id)?;
        if changes::cancellation(context.db, service)?.is_some_and(|cancellation| cancellation.at <= now) {
            refuse!(ServiceCancelled);
        }
        let can_run_out = context.is_client() && profile::of(context.db, service.client_id)?.is_limited();
        if can_run_out && credit::position(context.db, service.client_id, now)?.left() <= Decimal::ZERO {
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
    const NEEDS: Permission = Permission::OwnerOrSupport;

    fn run(self, context: &mut Context<'_>) -> Result<ServiceDetails> {
        let service = context.service(&self.service)?;
        request_running(context, service, false)
    }
}

fn request_running(
    context: &mut Context<'_>,
    service: ServiceKey,
    is_wanted: bool,
) -> Result<ServiceDetails> {
    let now = context.now;
    if !services::get(context.db, service.service_id, now)?.kind.is_instance() {
        refuse!(NotAnInstance);
    }
    let request =
        if is_wanted { MessageType::ServiceStartRequested } else { MessageType::ServiceStopRequested };
    webhooks::announce_service(context.db, request, service.service_id, now)?;
    if !context.setup()?.waits_for_platform {
        sessions::set_running(context.db, service, is_wanted, now)?;
    }
    directory::details(context.db, service, now)
}
