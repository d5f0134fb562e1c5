//! Ordering, resizing and cancelling a service, and voiding a resize or a cancellation.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Bool, Integer, Jsonb, Text, Timestamptz};
use serde_json::Value;

use super::{ServiceKey, live_facts};
use crate::db::schema::{cancellations, configurations, services};
use crate::db::{self, Void};
use crate::domain::webhooks;
use crate::values::clock::Instant;
use crate::values::error::{Result, refusal, refuse};
use crate::values::ids::ClientId;
use crate::values::kinds::ServiceKind;
use crate::values::message_type::MessageType;

pub struct Order {
    pub client_id: ClientId,
    pub name: String,
    /// None where the plan decides the kind.
    pub kind: Option<ServiceKind>,
    pub city: String,
    /// Each part of the configuration, and any add-ons and bid, under their names in files.
    pub wanted: Value,
    /// The promotion whose code came with the order.
    pub promotion_id: Option<i32>,
    /// When it was placed, if it has waited for the platform since. It can still have what was on offer then.
    pub placed_at: Option<Instant>,
}

#[derive(Clone, Copy, Queryable)]
pub struct Cancellation {
    pub at: Instant,
    pub is_by_client: bool,
}

define_sql_function! {
    #[sql_name = "services.order"]
    fn add_service(
        client: BigInt, name: Text, kind: Text, city: Text, at: Timestamptz, wanted: Jsonb, was_accepted: Bool
    ) -> BigInt;
}

define_sql_function! {
    #[sql_name = "credit.redeem"]
    fn redeem(client: BigInt, promotion: Integer, service: BigInt, entered_at: Timestamptz, now: Timestamptz) -> Void;
}

define_sql_function! {
    #[sql_name = "billing.invoice_order"]
    fn invoice_first_term(client: BigInt, service: BigInt, now: Timestamptz) -> Void;
}

define_sql_function! {
    #[sql_name = "billing.term_end"]
    fn end_of_term(client: BigInt, service: BigInt, at: Timestamptz) -> Nullable<Timestamptz>;
}

/// Starts a service at `at`, tells the platform with a message of this type, and invoices a plan's first term.
pub fn order(
    connection: &mut PgConnection,
    order: &Order,
    message_type: MessageType,
    at: Instant,
    now: Instant,
) -> Result<ServiceKey> {
    let Order { client_id, name, kind, city, wanted, promotion_id, placed_at } = order;
    connection.transaction(|connection| {
        let kind = kind.map_or("plan", Into::into);
        let added = add_service(client_id, name, kind, city, at, wanted, placed_at.is_some());
        let service_id = diesel::select(added).get_result(connection)?;
        webhooks::announce_service(connection, message_type, service_id, at)?;
        if let Some(promotion_id) = promotion_id {
            db::call(connection, redeem(client_id, promotion_id, service_id, placed_at.unwrap_or(now), now))?;
        }
        if !wanted["plan"].is_null() {
            db::call(connection, invoice_first_term(client_id, service_id, now))?;
        }
        Ok(ServiceKey { client_id: *client_id, service_id })
    })
}

/// When the term that is paid for ends.
pub fn term_end(connection: &mut PgConnection, service: ServiceKey, now: Instant) -> Result<Instant> {
    let end: Option<Instant> =
        diesel::select(end_of_term(service.client_id, service.service_id, now)).get_result(connection)?;
    end.ok_or_else(|| refusal!(NoTerm))
}

/// Whether the service was moved in, and this instant is before its `billed_until`.
pub fn is_billed_elsewhere(connection: &mut PgConnection, service: ServiceKey, at: Instant) -> Result<bool> {
    let own = services::table.find((service.client_id, service.service_id));
    let billed_until: Option<Instant> = own.select(services::billed_until).first(connection)?;
    Ok(billed_until.is_some_and(|until| at < until))
}

pub fn resize(connection: &mut PgConnection, service: ServiceKey, at: Instant, size: Value) -> Result<()> {
    diesel::sql_query("SELECT services.resize($1, $2, $3, jsonb_strip_nulls($4))")
        .bind::<BigInt, _>(service.client_id)
        .bind::<BigInt, _>(service.service_id)
        .bind::<Timestamptz, _>(at)
        .bind::<Jsonb, _>(size)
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
            _ => webhooks::announce_service(
                connection,
                MessageType::ServiceResizeVoided,
                service.service_id,
                at,
            ),
        }
    })
}

pub fn cancellation(connection: &mut PgConnection, service: ServiceKey) -> Result<Option<Cancellation>> {
    let own = live_facts!(cancellations, service)
        .select((cancellations::cancelled_at, cancellations::is_by_client));
    Ok(own.first(connection).optional()?)
}

pub fn cancel(connection: &mut PgConnection, service: ServiceKey, wanted: Cancellation) -> Result<()> {
    let Cancellation { at, is_by_client } = wanted;
    connection.transaction(|connection| {
        match cancellation(connection, service)?.map(|earlier| earlier.at) {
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
                cancellations::is_by_client.eq(is_by_client),
            ))
            .execute(connection)?;
        webhooks::announce_service(connection, MessageType::ServiceCancelled, service.service_id, at)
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
        webhooks::announce_service(connection, MessageType::ServiceCancellationVoided, service.service_id, at)
    })
}

pub fn amend_cancellation(
    connection: &mut PgConnection,
    service: ServiceKey,
    moved: Cancellation,
    reason: &str,
) -> Result<()> {
    connection.transaction(|connection| {
        withdraw_cancellation(connection, service, reason)?;
        cancel(connection, service, moved)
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
