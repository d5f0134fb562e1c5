//! Addresses that are told of changes, and the log of what each was sent. `sql/webhooks` writes the messages.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use chrono::TimeDelta;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Nullable, Numeric, Text, Timestamptz};
use rust_decimal::Decimal;
use serde::Serialize;
use strum::VariantArray;
use utoipa::ToSchema;
use validator::ValidateUrl;

use crate::db::schema::{deliveries, webhooks};
use crate::db::task::Task;
use crate::db::{self, Void, queue};
use crate::runtime::secret;
use crate::values::clock::Instant;
use crate::values::error::{Error, Result, refusal};
use crate::values::ids::{ClientId, DeliveryId, ServiceId, WebhookId};
use crate::values::message_type::MessageType;
use crate::values::refusal::Refusal;

pub const SECRET_PREFIX: &str = "whsec_";
const LOG_KEPT: TimeDelta = TimeDelta::days(90);

define_sql_function! {
    #[sql_name = "services.announce"]
    fn announce(message_type: Text, service: BigInt, at: Timestamptz, reason: Nullable<Text>) -> Void;
}

pub fn announce_service(
    connection: &mut PgConnection,
    message_type: MessageType,
    service_id: ServiceId,
    at: Instant,
) -> Result<()> {
    announce_service_because(connection, message_type, service_id, at, None)
}

/// There is a reason where Tarifa makes a request by itself.
pub fn announce_service_because(
    connection: &mut PgConnection,
    message_type: MessageType,
    service_id: ServiceId,
    at: Instant,
    reason: Option<&str>,
) -> Result<()> {
    db::call(connection, announce(message_type.to_string(), service_id, at, reason))
}

define_sql_function! {
    #[sql_name = "webhooks.announce_credit"]
    fn announce_credit_left(message_type: Text, client: BigInt, left: Numeric) -> Void;
}

pub fn announce_credit(
    connection: &mut PgConnection,
    message_type: MessageType,
    client_id: ClientId,
    left: Decimal,
) -> Result<()> {
    db::call(connection, announce_credit_left(message_type.to_string(), client_id, left))
}

#[derive(Serialize, ToSchema)]
pub struct NewWebhook {
    #[schema(value_type = i32)]
    id: WebhookId,
    /// It signs the messages, and is shown only this once.
    pub secret: String,
}

#[derive(Queryable, Serialize, ToSchema)]
pub struct Webhook {
    #[schema(value_type = i32)]
    pub id: WebhookId,
    pub url: String,
    /// The types and families of message that it is sent. Null for all.
    #[schema(value_type = Option<Vec<String>>)]
    pub types: Option<Vec<Option<String>>>,
}

impl Webhook {
    pub fn listed_types(&self) -> Option<String> {
        self.types.as_ref().map(|types| Vec::from_iter(types.iter().flatten().cloned()).join(", "))
    }
}

/// An empty list gives None, which stands for all types, even those that a later release adds.
fn checked_types(wanted: &[String]) -> Result<Option<Vec<String>>> {
    let wanted = Vec::from_iter(wanted.iter().map(|name| name.trim().to_lowercase()));
    let is_known =
        |name: &str| MessageType::VARIANTS.iter().any(|known| [known.into(), known.family()].contains(&name));
    match wanted.iter().find(|name| !is_known(name)) {
        Some(name) => Err(Error::invalid("types", Refusal::UnknownMessageType { name: name.clone() })),
        None => Ok(Some(wanted).filter(|wanted| !wanted.is_empty())),
    }
}

pub fn set_types(connection: &mut PgConnection, id: WebhookId, types: &[String]) -> Result<()> {
    let live = webhooks::table.find(id).filter(webhooks::removed_at.is_null());
    match diesel::update(live).set(webhooks::types.eq(checked_types(types)?)).execute(connection)? {
        0 => Err(refusal!(UnknownWebhook)),
        _ => Ok(()),
    }
}

pub fn add(connection: &mut PgConnection, url: &str, types: &[String], now: Instant) -> Result<NewWebhook> {
    let is_web_address =
        url.validate_url() && ["http://", "https://"].iter().any(|start| url.starts_with(start));
    if !is_web_address || url.parse::<ureq::http::Uri>().is_err() {
        return Err(Error::invalid("url", Refusal::NotAWebAddress));
    }
    let key = format!("{SECRET_PREFIX}{}", BASE64_STANDARD.encode(secret::random_bytes()?));
    let row = (
        webhooks::url.eq(url),
        webhooks::secret.eq(&key),
        webhooks::types.eq(checked_types(types)?),
        webhooks::created_at.eq(now),
    );
    let id =
        diesel::insert_into(webhooks::table).values(row).returning(webhooks::id).get_result(connection)?;
    Ok(NewWebhook { id, secret: key })
}

pub fn in_use(connection: &mut PgConnection) -> Result<Vec<Webhook>> {
    let live = webhooks::table.filter(webhooks::removed_at.is_null()).order(webhooks::id);
    Ok(live.select((webhooks::id, webhooks::url, webhooks::types)).load(connection)?)
}

pub fn remove(connection: &mut PgConnection, id: WebhookId, now: Instant) -> Result<()> {
    let live = webhooks::table.find(id).filter(webhooks::removed_at.is_null());
    match diesel::update(live).set(webhooks::removed_at.eq(now)).execute(connection)? {
        0 => Err(refusal!(UnknownWebhook)),
        _ => Ok(()),
    }
}

/// Switches off a webhook that has answered 410 Gone. An alert tells staff.
pub fn mark_gone(connection: &mut PgConnection, id: WebhookId, now: Instant) -> Result<()> {
    let live = webhooks::table.find(id).filter(webhooks::removed_at.is_null());
    diesel::update(live)
        .set((webhooks::removed_at.eq(now), webhooks::is_gone.eq(true)))
        .execute(connection)?;
    Ok(())
}

pub fn pause(connection: &mut PgConnection, id: WebhookId, until: Instant) -> Result<()> {
    diesel::update(webhooks::table.find(id)).set(webhooks::paused_until.eq(until)).execute(connection)?;
    Ok(())
}

#[derive(Queryable)]
pub struct Delivery {
    pub webhook_id: WebhookId,
    pub url: String,
    pub secret: String,
    pub message_id: String,
    pub body: String,
}

/// None where its address is removed, or it has left the log.
pub fn delivery(connection: &mut PgConnection, id: DeliveryId) -> Result<Option<Delivery>> {
    let found = deliveries::table.find(id).inner_join(webhooks::table).filter(webhooks::removed_at.is_null());
    let parts = (webhooks::id, webhooks::url, webhooks::secret, deliveries::message_id, deliveries::body);
    Ok(found.select(parts).first(connection).optional()?)
}

pub fn note_attempt(
    connection: &mut PgConnection,
    id: DeliveryId,
    outcome: &str,
    is_delivered: bool,
    now: Instant,
) -> Result<()> {
    diesel::update(deliveries::table.find(id))
        .set((
            deliveries::attempts.eq(deliveries::attempts + 1),
            deliveries::last_attempt_at.eq(now),
            deliveries::last_outcome.eq(outcome),
            deliveries::is_delivered.eq(is_delivered),
        ))
        .execute(connection)?;
    Ok(())
}

/// Sends it again, under the same message id.
pub fn replay(connection: &mut PgConnection, delivery_id: DeliveryId) -> Result<()> {
    let delivery = delivery(connection, delivery_id)?.ok_or_else(|| refusal!(UnknownDelivery))?;
    queue::add_for(connection, &Task::Deliver { delivery_id }, Some(delivery.webhook_id))
}

pub fn forget_old(connection: &mut PgConnection, now: Instant) -> Result<()> {
    diesel::delete(deliveries::table.filter(deliveries::last_attempt_at.lt(now - LOG_KEPT)))
        .execute(connection)?;
    Ok(())
}
