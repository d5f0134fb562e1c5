//! Sends refunds to the gateway.

use diesel::PgConnection;

use super::Setup;
use crate::catalog::installation;
use crate::clock::Instant;
use crate::error::{Result, refuse};
use crate::gateway::{Refund, RefundState};
use crate::payments::refunds;

/// Carries a pending card refund out. Says whether it is settled.
pub fn send(
    connection: &mut PgConnection,
    setup: &Setup,
    client_id: i64,
    key: &str,
    now: Instant,
) -> Result<bool> {
    let Some(pending) = refunds::pending(connection, client_id, Some(key))? else {
        return Ok(true);
    };
    let currency = installation::get(connection)?.currency;
    let gateway = setup.gateway(connection)?;
    let refund = match gateway.source().mismatch(pending.gateway.as_deref(), pending.is_live) {
        Some(cause) => Refund { key: key.into(), amount: pending.amount, state: RefundState::Failed(cause) },
        None => gateway.refund(&pending.charge_id, pending.amount, &currency, key)?,
    };
    refunds::book(connection, client_id, &pending.charge_id, &refund, now)?;
    if let RefundState::Failed(cause) = &refund.state {
        refuse!(
            "the gateway did not refund {} of {}, so it is the client's credit again: {cause}",
            pending.amount,
            pending.charge_id
        );
    }
    Ok(refund.state == RefundState::Succeeded)
}
