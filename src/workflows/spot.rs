//! Has the platform stop the services that the spot price has passed, and start them again when it comes back.

use diesel::{Connection, PgConnection};

use super::{Setup, running};
use crate::db::task::{Notice, Task};
use crate::db::{self, queue};
use crate::domain::clients::standing;
use crate::domain::services::bids::{self, Change};
use crate::values::clock::Instant;
use crate::values::error::Result;

/// Call it in the transaction that changes a price, a bid or a plan.
pub fn follow_soon(connection: &mut PgConnection, now: Instant) -> Result<()> {
    queue::add(connection, &Task::FollowSpotChange { at: now })
}

pub fn follow(connection: &mut PgConnection, setup: &Setup, now: Instant) -> Result<()> {
    if let Some(at) = bids::next_change(connection, now)? {
        queue::add_once(connection, &Task::FollowSpotChange { at }, at)?;
    }
    let mut changes = bids::changes(connection, None, now)?;
    // Stops come first, since they cannot wait.
    changes.sort_by_key(|change| !change.is_outbid);
    let mut outcome = Ok(());
    for found in changes {
        let followed = connection.transaction(|connection| {
            // Another server may be following the same change.
            db::advisory_lock(connection, &format!("service {}", found.service_id))?;
            match bids::changes(connection, Some(found.service_id), now)?.pop() {
                Some(change) if change.is_outbid => stop(connection, setup, change, now),
                Some(change) => restart(connection, setup, &change, now),
                None => Ok(()),
            }
        });
        outcome = outcome.and(followed);
    }
    outcome
}

fn stop(connection: &mut PgConnection, setup: &Setup, change: Change, now: Instant) -> Result<()> {
    bids::note_outbid(connection, change.service(), now)?;
    running::request(connection, setup, change.service(), false, Some("outbid"), now)?;
    let Change {
        client_id, name, price: Some(price), max_bid: Some(max_bid), is_news: true, restart, ..
    } = change
    else {
        return Ok(());
    };
    queue::mail(connection, client_id, Notice::Outbid { service: name, price, max_bid, restart })
}

/// It starts only what the client could start themselves.
fn restart(connection: &mut PgConnection, setup: &Setup, change: &Change, now: Instant) -> Result<()> {
    bids::forget_outbid(connection, change.service())?;
    if change.restart
        && standing::obstacle(connection, change.client_id)?.is_none()
        && !running::lacks_credit(connection, change.client_id, now)?
    {
        running::request(connection, setup, change.service(), true, Some("price_returned"), now)?;
    }
    Ok(())
}
