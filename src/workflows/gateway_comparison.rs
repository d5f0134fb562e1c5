//! Compares the books with the gateway's own records. That finds what a lost notice, or a restored backup, left out.

use chrono::TimeDelta;
use diesel::PgConnection;

use super::{Setup, gateway_updates};
use crate::db::queue;
use crate::db::task::Task;
use crate::domain::moving_in::rehearsal;
use crate::domain::payments::{comparisons, customers};
use crate::outside::gateway::{Gateway, Subject};
use crate::values::clock::Instant;
use crate::values::error::{Error, Result};
use crate::values::ids::ClientId;

/// A gateway lists things by when they began. These say how long after that each can still change.
const CHARGE_SETTLES_IN: TimeDelta = TimeDelta::days(3);
const REFUND_SETTLES_IN: TimeDelta = TimeDelta::days(35);
const CHARGEBACK_SETTLES_IN: TimeDelta = TimeDelta::days(180);
const FIRST_LOOK_BACK: TimeDelta = TimeDelta::days(35);

/// Books whatever the gateway has taken from one client, so that no debt is charged which they have paid.
pub fn catch_up_with(
    connection: &mut PgConnection,
    setup: &Setup,
    client_id: ClientId,
    customer: &str,
    now: Instant,
) -> Result<()> {
    let gateway = setup.gateway(connection)?;
    let listed = gateway.charges_of(customer)?;
    let missing = comparisons::missing(connection, gateway.source(), Some(client_id), &listed)?;
    if missing.is_empty() {
        return Ok(());
    }
    for charge_id in missing {
        gateway_updates::follow(connection, setup, &Subject::Refunds(charge_id), now)?;
    }
    match comparisons::missing(connection, gateway.source(), Some(client_id), &listed)?.first() {
        Some(id) => Err(Error::Unavailable(format!(
            "the gateway is still processing {id}, so no other charge is made"
        ))),
        None => Ok(()),
    }
}

/// Once a day, and after a restore, queues whatever must be followed.
pub fn run_if_due(connection: &mut PgConnection, setup: &Setup, now: Instant) -> Result<()> {
    if setup.gateway.is_none() || rehearsal::is_on(connection)? {
        return Ok(());
    }
    let source = setup.configured_gateway()?.source();
    let is_fresh = comparisons::latest(connection, source)?.is_some_and(|latest| {
        !latest.is_stale && (latest.compared_at..latest.compared_at + TimeDelta::days(1)).contains(&now)
    });
    if is_fresh {
        return Ok(());
    }
    if customers::any(connection, source)? {
        let gateway = setup.gateway(connection)?;
        for subject in to_follow(connection, gateway, None, now)? {
            queue::add_or_revive(connection, &Task::Follow { subject }, now)?;
        }
    }
    comparisons::note(connection, source, now)
}

/// Compares and books at once. Gives how many things were looked at.
pub fn run_now(
    connection: &mut PgConnection,
    setup: &Setup,
    since: Option<Instant>,
    now: Instant,
) -> Result<usize> {
    let gateway = setup.gateway(connection)?;
    let subjects = to_follow(connection, gateway, since, now)?;
    // All are followed before any error is returned, so that one which fails does not keep the others from the books.
    let outcomes = subjects.iter().map(|subject| gateway_updates::follow(connection, setup, subject, now));
    Vec::from_iter(outcomes).into_iter().collect::<Result<Vec<_>>>().map(|followed| followed.len())
}

/// The charges that the books lack, and every refund and chargeback that may have changed.
fn to_follow(
    connection: &mut PgConnection,
    gateway: &dyn Gateway,
    since: Option<Instant>,
    now: Instant,
) -> Result<Vec<Subject>> {
    let latest = comparisons::latest(connection, gateway.source())?.map(|latest| latest.compared_at);
    let since = since.or(latest.filter(|latest| *latest <= now)).unwrap_or(now - FIRST_LOOK_BACK);

    let charges = gateway.charges_since(since - CHARGE_SETTLES_IN)?;
    let missing = comparisons::missing(connection, gateway.source(), None, &charges)?;

    let mut reversals = gateway.refunds_since(since - REFUND_SETTLES_IN)?;
    reversals.extend(gateway.chargebacks_since(since - CHARGEBACK_SETTLES_IN)?);
    let reversed = Vec::from_iter(reversals.iter().map(|reversal| reversal.charge_id.as_str()));
    let mut own = comparisons::booked(connection, None, &reversed)?;
    own.extend(missing.iter().cloned());
    reversals.retain(|reversal| own.contains(&reversal.charge_id));

    let reversals = reversals.into_iter().map(|reversal| reversal.subject);
    Ok(missing.into_iter().map(Subject::Charge).chain(reversals).collect())
}
