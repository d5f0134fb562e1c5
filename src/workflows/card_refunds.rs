//! Sends refunds to the gateway.

use diesel::PgConnection;
use rust_decimal::Decimal;

use super::Setup;
use crate::domain::catalog::installation;
use crate::domain::clients::profile;
use crate::domain::ledger;
use crate::domain::payments::refunds;
use crate::outside::gateway::{Refund, RefundState};
use crate::values::clock::Instant;
use crate::values::error::{Result, refuse};
use crate::values::ids::ClientId;

/// Carries a pending card refund out. Says whether it is settled.
pub fn send(
    connection: &mut PgConnection,
    setup: &Setup,
    client_id: ClientId,
    key: &str,
    now: Instant,
) -> Result<bool> {
    let Some(pending) = refunds::pending(connection, client_id, Some(key))? else {
        return Ok(true);
    };
    let currency = installation::get(connection)?.currency;
    let gateway = setup.gateway(connection)?;
    let failed =
        |cause| Refund { key: key.into(), amount: pending.amount, state: RefundState::Failed(cause) };
    let mut unknown = Vec::new();
    let refund = if let Some(cause) = gateway.source().mismatch(pending.gateway.as_deref(), pending.is_live) {
        failed(cause)
    } else {
        let (own, others): (Vec<_>, _) =
            gateway.refunds_of(&pending.charge_id)?.into_iter().partition(|made| made.key == key);
        unknown = refunds::unbooked(connection, client_id, others)?;
        match own.into_iter().next() {
            Some(made) => made,
            // A refund that the books lacked, as after a restore, may be this very money, so it is not sent again.
            None if !unknown.is_empty() || is_left_in_debt(connection, client_id)? => {
                failed("money has gone back to the client another way, and is now booked".into())
            }
            None => gateway.refund(&pending.charge_id, pending.amount, &currency, key)?,
        }
    };
    for refund in [&refund].into_iter().chain(&unknown) {
        refunds::book(connection, client_id, &pending.charge_id, refund, now)?;
    }
    if let RefundState::Failed(cause) = &refund.state {
        refuse!(
            GatewayRefused,
            "the gateway did not refund {} of {}, so it is the client's credit again: {cause}",
            pending.amount,
            pending.charge_id
        );
    }
    Ok(refund.state == RefundState::Succeeded)
}

/// Whether a chargeback, or a refund made at the gateway, has left the client in debt. Both stop charging, which
/// tells such a debt from an ordinary one.
fn is_left_in_debt(connection: &mut PgConnection, client_id: ClientId) -> Result<bool> {
    Ok(profile::of(connection, client_id)?.charging_stopped_because.is_some()
        && ledger::balance(connection, client_id)? < Decimal::ZERO)
}
