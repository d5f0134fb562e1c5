//! Resizing and cancelling, and voiding either.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Jsonb, Text, Timestamptz};
use rust_decimal::Decimal;
use serde::Serialize;

use super::{ServiceKey, live_facts};
use crate::db::schema::{cancellations, configurations};
use crate::db::{self, Void};
use crate::domain::{ledger, webhooks};
use crate::values::clock::Instant;
use crate::values::error::{Found, Result, refusal, refuse};
use crate::values::ids::ClientId;

/// A configuration. In a resize, what is left out stays as it was.
#[derive(Debug, Default, Serialize)]
pub struct Size {
    pub disk_type: Option<String>,
    pub tariff: Option<String>,
    pub capacity_gb: Option<Decimal>,
    pub vcpus: Option<Decimal>,
    pub ram_gb: Option<Decimal>,
    pub os: Option<String>,
    /// Joined by `+`. Empty for none.
    pub gpus: Option<String>,
    pub backend: Option<String>,
    pub max_instances: Option<Decimal>,
    /// It supplies the rest. In a resize, `none` keeps the size and bills it by use.
    pub plan: Option<String>,
}

define_sql_function! {
    #[sql_name = "services.order"]
    fn add_service(client: BigInt, name: Text, kind: Text, city: Text, at: Timestamptz, size: Jsonb) -> BigInt;
}

define_sql_function! {
    #[sql_name = "billing.invoice_order"]
    fn invoice_first_term(client: BigInt, service: BigInt, now: Timestamptz) -> Void;
}

define_sql_function! {
    #[sql_name = "billing.term_end"]
    fn end_of_term(client: BigInt, service: BigInt, at: Timestamptz) -> Nullable<Timestamptz>;
}

/// Starts a service, and invoices a plan's first term. A ref that the client already has is the same order
/// again, and adds nothing.
pub fn order(
    connection: &mut PgConnection,
    client_id: ClientId,
    (name, kind, city): (&str, &str, &str),
    size: &Size,
    (at, now): (Instant, Instant),
) -> Result<ServiceKey> {
    connection.transaction(|connection| {
        ledger::lock(connection, client_id)?;
        let is_new = super::find(connection, name).found()?.is_none();
        let added = add_service(client_id, name, kind, city, at, serde_json::json!(size));
        let service_id = diesel::select(added).get_result(connection)?;
        if is_new && size.plan.is_some() {
            db::call(connection, invoice_first_term(client_id, service_id, now))?;
        }
        Ok(ServiceKey { client_id, service_id })
    })
}

/// When the term that is paid for ends.
pub fn term_end(connection: &mut PgConnection, service: ServiceKey, now: Instant) -> Result<Instant> {
    let end: Option<Instant> =
        diesel::select(end_of_term(service.client_id, service.service_id, now)).get_result(connection)?;
    end.ok_or_else(|| refusal!(NoTerm))
}

pub fn resize(connection: &mut PgConnection, service: ServiceKey, at: Instant, resize: &Size) -> Result<()> {
    diesel::sql_query("SELECT services.resize($1, $2, $3, jsonb_strip_nulls($4))")
        .bind::<BigInt, _>(service.client_id)
        .bind::<BigInt, _>(service.service_id)
        .bind::<Timestamptz, _>(at)
        .bind::<Jsonb, _>(serde_json::json!(resize))
        .execute(connection)?;
    Ok(())
}

pub fn void_resize(
    connection: &mut PgConnection,
    service: ServiceKey,
    at: Instant,
    reason: &str,
) -> Result<()> {
    let resize = live_facts!(configurations, service).filter(configurations::starts_at.eq(at));
    connection.transaction(|connection| {
        match diesel::update(resize).set(configurations::void_reason.eq(reason)).execute(connection)? {
            0 => Err(refusal!(UnknownResize { at })),
            _ => webhooks::announce_service(connection, "resize_voided", service.service_id, at),
        }
    })
}

pub fn cancelled_at(connection: &mut PgConnection, service: ServiceKey) -> Result<Option<Instant>> {
    Ok(live_facts!(cancellations, service)
        .select(cancellations::cancelled_at)
        .first(connection)
        .optional()?)
}

pub fn cancel(connection: &mut PgConnection, service: ServiceKey, at: Instant) -> Result<()> {
    connection.transaction(|connection| {
        match cancelled_at(connection, service)? {
            Some(earlier) if earlier == at => return Ok(()),
            Some(earlier) => {
                refuse!(AlreadyCancelled { at: earlier })
            }
            None => {}
        }
        diesel::insert_into(cancellations::table)
            .values((
                cancellations::client_id.eq(service.client_id),
                cancellations::service_id.eq(service.service_id),
                cancellations::cancelled_at.eq(at),
            ))
            .execute(connection)?;
        webhooks::announce_service(connection, "cancelled", service.service_id, at)
    })
}

/// Gives the instant that it was for.
fn withdraw_cancellation(
    connection: &mut PgConnection,
    service: ServiceKey,
    reason: &str,
) -> Result<Instant> {
    diesel::update(live_facts!(cancellations, service))
        .set(cancellations::void_reason.eq(reason))
        .returning(cancellations::cancelled_at)
        .get_result(connection)
        .optional()?
        .ok_or_else(|| refusal!(NotCancelled))
}

pub fn void_cancellation(connection: &mut PgConnection, service: ServiceKey, reason: &str) -> Result<()> {
    connection.transaction(|connection| {
        let at = withdraw_cancellation(connection, service, reason)?;
        webhooks::announce_service(connection, "cancellation_voided", service.service_id, at)
    })
}

pub fn amend_cancellation(
    connection: &mut PgConnection,
    service: ServiceKey,
    at: Instant,
    reason: &str,
) -> Result<()> {
    connection.transaction(|connection| {
        withdraw_cancellation(connection, service, reason)?;
        cancel(connection, service, at)
    })
}

/// Cancels every service that would outlive `now`, and gives their number.
pub fn cancel_all(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<usize> {
    let brought_forward = "
        UPDATE cancellations SET void_reason = 'brought forward'
        FROM services
        WHERE (services.client_id, services.id) = (cancellations.client_id, service_id)
            AND services.client_id = $1 AND voided_at IS NULL AND cancelled_at > greatest($2, started_at)";
    let cancelling = "
        INSERT INTO cancellations (client_id, service_id, cancelled_at)
        SELECT client_id, service_id, greatest($2, started_at)
        FROM rating.service_lives
        WHERE client_id = $1 AND cancelled_at IS NULL
        RETURNING services.announce('service.cancelled', service_id, cancelled_at)";
    let query = |sql: &str| diesel::sql_query(sql).bind::<BigInt, _>(client_id).bind::<Timestamptz, _>(now);
    connection.transaction(|connection| {
        query(brought_forward).execute(connection)?;
        Ok(query(cancelling).execute(connection)?)
    })
}
