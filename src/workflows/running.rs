//! Asking the platform to start or stop an instance.

use diesel::PgConnection;
use rust_decimal::Decimal;

use super::Setup;
use crate::domain::clients::profile;
use crate::domain::services::ServiceKey;
use crate::domain::usage::sessions;
use crate::domain::{credit, webhooks};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::message_type::MessageType;

/// Its session opens or closes at once, unless that is left to the platform's own event.
/// There is a `reason` where Tarifa asks by itself.
pub fn request(
    connection: &mut PgConnection,
    setup: &Setup,
    service: ServiceKey,
    should_run: bool,
    reason: Option<&str>,
    now: Instant,
) -> Result<()> {
    let request =
        if should_run { MessageType::ServiceStartRequested } else { MessageType::ServiceStopRequested };
    webhooks::announce_service_because(connection, request, service.service_id, now, reason)?;
    if !setup.waits_for_platform {
        sessions::set_running(connection, service, should_run, now)?;
    }
    Ok(())
}

/// Whether the client can run out of credit, and has.
pub fn lacks_credit(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<bool> {
    Ok(profile::of(connection, client_id)?.is_limited()
        && credit::position(connection, client_id, now)?.left() <= Decimal::ZERO)
}
