//! Suspending, resuming and closing accounts. Suspension is a state for the platform to act on;
//! billing goes on.

use diesel::dsl::sql;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Text, Timestamptz};

use crate::db::queue;
use crate::db::schema::clients;
use crate::db::task::Notice;
use crate::values::clock::Instant;
use crate::values::error::{Result, refuse};
use crate::values::ids::ClientId;
use crate::values::kinds::Standing;
use crate::values::refusal::Refusal;

pub fn of(connection: &mut PgConnection, client_id: ClientId) -> Result<Standing> {
    Ok(clients::table.find(client_id).select(sql::<Text>("clients.standing(clients)")).first(connection)?)
}

/// Why the client cannot order, start or change anything by themselves, if they cannot.
pub fn obstacle(connection: &mut PgConnection, client_id: ClientId) -> Result<Option<Refusal>> {
    Ok(match of(connection, client_id)? {
        Standing::InArrears => Some(Refusal::SuspendedForArrears),
        Standing::OutOfCredit => Some(Refusal::SuspendedForCredit),
        Standing::Suspended => Some(Refusal::SuspendedByStaff),
        Standing::Closing => Some(Refusal::AccountClosing),
        Standing::Closed => Some(Refusal::AccountClosed),
        Standing::Active => {
            super::profile::of(connection, client_id)?.needs_card.then_some(Refusal::NeedsCard)
        }
    })
}

pub fn suspend(connection: &mut PgConnection, client_id: ClientId, reason: &str) -> Result<()> {
    connection.transaction(|connection| {
        let client = clients::table.find(client_id).filter(clients::suspended_because.is_null());
        if diesel::update(client).set(clients::suspended_because.eq(reason)).execute(connection)? == 0 {
            refuse!(AlreadySuspended);
        }
        queue::mail(connection, client_id, Notice::SuspendedByStaff { reason: reason.into() })
    })
}

/// Ends a suspension by staff. One for arrears ends by paying.
pub fn resume(connection: &mut PgConnection, client_id: ClientId) -> Result<()> {
    connection.transaction(|connection| {
        let client = clients::table.find(client_id).filter(clients::suspended_because.is_not_null());
        if diesel::update(client).set(clients::suspended_because.eq(None::<String>)).execute(connection)? == 0
        {
            refuse!(NotSuspended);
        }
        if of(connection, client_id)? == Standing::Active {
            queue::mail(connection, client_id, Notice::Resumed)
        } else {
            Ok(())
        }
    })
}

pub fn fall_into_arrears(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<()> {
    diesel::update(clients::table.find(client_id))
        .set(clients::in_arrears_since.eq(now))
        .execute(connection)?;
    Ok(())
}

/// Suspends the client for lack of credit. Gives false if they were suspended for that already.
pub fn run_out_of_credit(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<bool> {
    let client = clients::table.find(client_id).filter(clients::out_of_credit_since.is_null());
    Ok(diesel::update(client).set(clients::out_of_credit_since.eq(now)).execute(connection)? > 0)
}

/// Ends a suspension for running out of credit, if they have something to spend.
pub fn resume_if_covered(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<()> {
    diesel::sql_query("SELECT credit.resume_if_covered($1, $2)")
        .bind::<BigInt, _>(client_id)
        .bind::<Timestamptz, _>(now)
        .execute(connection)?;
    Ok(())
}

/// Stops automatic charging for a reason, or with none allows it again.
pub fn stop_charging(connection: &mut PgConnection, client_id: ClientId, reason: Option<&str>) -> Result<()> {
    diesel::update(clients::table.find(client_id))
        .set(clients::charging_stopped_because.eq(reason))
        .execute(connection)?;
    Ok(())
}

/// Gives false where it had begun already.
pub fn begin_closing(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<bool> {
    let client = clients::table.find(client_id).filter(clients::closing_since.is_null());
    Ok(diesel::update(client).set(clients::closing_since.eq(now)).execute(connection)? == 1)
}

pub fn closing(connection: &mut PgConnection) -> Result<Vec<ClientId>> {
    let closing =
        clients::table.filter(clients::closing_since.is_not_null().and(clients::closed_at.is_null()));
    Ok(closing.select(clients::id).load(connection)?)
}

pub fn finish_closing(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<()> {
    diesel::update(clients::table.find(client_id))
        .set((clients::closed_at.eq(now), clients::pays_by.eq("bank")))
        .execute(connection)?;
    queue::mail(connection, client_id, Notice::AccountClosed)
}

pub fn is_closing_or_closed(connection: &mut PgConnection, client_id: ClientId) -> Result<bool> {
    Ok(of(connection, client_id)?.is_closing_or_closed())
}
