//! Orders that wait for the platform. One holds credit, bills nothing, and becomes a service when it is activated.

use chrono::TimeDelta;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Text, Timestamptz};
use rust_decimal::Decimal;
use serde_json::Value;

use crate::db::schema::{cities, orders};
use crate::db::task::Notice;
use crate::db::{self, Void, folded, queue};
use crate::domain::clients::profile;
use crate::domain::credit::holds::{self, Hold};
use crate::domain::rating::costs::{self, Terms};
use crate::domain::services::changes::{self, Order};
use crate::domain::services::{self, ServiceKey};
use crate::domain::{catalog, credit, ledger};
use crate::values::clock::Instant;
use crate::values::error::{Found, Result, refusal};
use crate::values::ids::{ClientId, ServiceId};
use crate::values::kinds::{OrderState, ServiceKind};
use crate::values::message_type::MessageType;

pub const USUAL_LIFE: TimeDelta = TimeDelta::days(1);

#[derive(Queryable, Selectable)]
#[diesel(table_name = orders)]
pub struct StoredOrder {
    pub id: ServiceId,
    pub owner_id: ClientId,
    #[diesel(column_name = ref_)]
    pub name: String,
    kind: ServiceKind,
    city_id: i32,
    wanted: Value,
    promotion_id: Option<i32>,
    pub ordered_at: Instant,
    expires_at: Instant,
    state: OrderState,
}

impl StoredOrder {
    pub fn key(&self) -> ServiceKey {
        ServiceKey { client_id: self.owner_id, service_id: self.id }
    }

    pub fn state(&self, now: Instant) -> OrderState {
        if self.state == OrderState::Pending && self.expires_at <= now {
            OrderState::Expired
        } else {
            self.state
        }
    }

    fn hold_id(&self) -> String {
        format!("Order {} of {:.200}", self.id, self.name)
    }
}

define_sql_function! {
    #[sql_name = "services.announce_order"]
    fn announce_order(message_type: Text, order: BigInt, at: Timestamptz) -> Void;
}

define_sql_function! {
    #[sql_name = "services.void_early_events"]
    fn void_early_events(order: BigInt, until: Timestamptz) -> Bool;
}

/// The latest with this ref. One that failed or expired leaves the ref free for another.
pub fn find(connection: &mut PgConnection, name: &str) -> Result<StoredOrder> {
    let named = orders::table.filter(folded(orders::ref_).eq(folded(name.trim()))).order(orders::id.desc());
    let found = named.select(StoredOrder::as_select()).first(connection).optional()?;
    found.ok_or_else(|| refusal!(UnknownService { service: name.into() }))
}

/// The service with this ref, or else the latest order.
pub fn find_service_or_order(connection: &mut PgConnection, name: &str) -> Result<ServiceKey> {
    match services::find(connection, name).found()? {
        Some(service) => Ok(service),
        None => Ok(find(connection, name)?.key()),
    }
}

pub fn get(connection: &mut PgConnection, id: ServiceId) -> Result<StoredOrder> {
    orders::table
        .find(id)
        .select(StoredOrder::as_select())
        .first(connection)
        .optional()?
        .ok_or(refusal!(NotFound))
}

/// What an order would be, and would need of the client's credit.
struct Trial {
    service: services::Service,
    terms: Option<Terms>,
    cost: Decimal,
}

/// Makes the real order and rolls it back, so that every rule and price is the one that its activation will meet.
fn try_out(connection: &mut PgConnection, order: &Order, now: Instant) -> Result<Trial> {
    // A service's monthly fees count only once it has lived for an instant.
    let just_after = now + TimeDelta::microseconds(1);
    db::transaction_kept_if(connection, false, |connection| {
        let before = credit::position(connection, order.client_id, just_after)?.available;
        let key = changes::order(connection, order, MessageType::ServiceOrdered, now, now)?;
        let after = credit::position(connection, order.client_id, just_after)?.available;
        let terms = costs::terms(connection, key, now)?;
        let first_day = terms.as_ref().map(Terms::running_day).unwrap_or_default();
        let cost = (before - after + first_day).max(Decimal::ZERO);
        Ok(Trial { service: services::get(connection, key.service_id, now)?, terms, cost })
    })
}

/// Holds what its first term and its first day would cost, and tells the platform.
pub fn place(
    connection: &mut PgConnection,
    order: &Order,
    expires_at: Instant,
    now: Instant,
) -> Result<(ServiceKey, Option<Terms>)> {
    let Trial { service, terms, cost } = try_out(connection, order, now)?;
    let row = (
        orders::owner_id.eq(order.client_id),
        orders::ref_.eq(&order.name),
        orders::kind.eq(service.kind),
        orders::city_id.eq(catalog::city_id(connection, &order.city)?),
        orders::wanted.eq(&order.wanted),
        orders::promotion_id.eq(order.promotion_id),
        orders::size.eq(service.size),
        orders::ordered_at.eq(now),
        orders::expires_at.eq(expires_at),
    );
    let stored: StoredOrder = diesel::insert_into(orders::table)
        .values(row)
        .returning(StoredOrder::as_returning())
        .get_result(connection)?;
    let hold = Hold { id: stored.hold_id(), amount: cost, expires_at, service_id: None };
    holds::reserve(connection, order.client_id, hold, now)?;
    db::call(connection, announce_order(MessageType::ServiceOrdered.to_string(), stored.id, now))?;
    Ok((stored.key(), terms))
}

/// Says whether it was still pending. The client's lock makes an activation, a failure and the expiry take turns.
fn leave_pending(
    connection: &mut PgConnection,
    order: &StoredOrder,
    state: OrderState,
    failure: Option<&str>,
    now: Instant,
) -> Result<bool> {
    ledger::lock(connection, order.owner_id)?;
    let pending = orders::table.find(order.id).filter(orders::state.eq(OrderState::Pending));
    let ended = (orders::state.eq(state), orders::ended_at.eq(now), orders::failure.eq(failure));
    if diesel::update(pending).set(ended).execute(connection)? == 0 {
        return Ok(false);
    }
    holds::release(connection, order.owner_id, &order.hold_id(), now).map(|()| true)
}

/// Starts its service at `at`. The next retry of held events carries its state over.
pub fn activate(
    connection: &mut PgConnection,
    order: &StoredOrder,
    at: Instant,
    now: Instant,
) -> Result<ServiceKey> {
    mark_activated(connection, order, now)?;
    let wanted = Order {
        client_id: order.owner_id,
        name: order.name.clone(),
        kind: Some(order.kind),
        city: cities::table.find(order.city_id).select(cities::name).first(connection)?,
        wanted: order.wanted.clone(),
        promotion_id: order.promotion_id,
        placed_at: Some(order.ordered_at),
    };
    changes::order(connection, &wanted, MessageType::ServiceActivated, at, now)
}

/// For an order whose service has come another way, such as by an import.
pub fn mark_activated(connection: &mut PgConnection, order: &StoredOrder, now: Instant) -> Result<()> {
    leave_pending(connection, order, OrderState::Activated, None, now).map(drop)
}

pub enum Ending<'a> {
    Failed { reason: &'a str },
    Expired,
    Cancelled,
}

/// Ends an order that will never be a service. One that has ended already is left as it is.
pub fn end(
    connection: &mut PgConnection,
    order: &StoredOrder,
    ending: Ending<'_>,
    now: Instant,
) -> Result<()> {
    let (state, message_type, failure) = match ending {
        Ending::Failed { reason } => (OrderState::Failed, MessageType::ServiceFailed, Some(reason)),
        Ending::Expired => (OrderState::Expired, MessageType::ServiceExpired, None),
        Ending::Cancelled => (OrderState::Cancelled, MessageType::ServiceCancelled, None),
    };
    if !leave_pending(connection, order, state, failure, now)? {
        return Ok(());
    }
    diesel::select(void_early_events(order.id, now)).execute(connection)?;
    db::call(connection, announce_order(message_type.to_string(), order.id, now))?;
    if state == OrderState::Cancelled {
        return Ok(());
    }
    let notice = Notice::OrderFailed { service: order.name.clone(), reason: failure.map(Into::into) };
    queue::mail(connection, order.owner_id, notice)
}

/// Cancels a client's pending orders and their services, and gives the number of services.
pub fn cancel_everything(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<usize> {
    let own = orders::table.filter(orders::owner_id.eq(client_id).and(orders::state.eq(OrderState::Pending)));
    connection.transaction(|connection| {
        for order in own.select(StoredOrder::as_select()).load(connection)? {
            end(connection, &order, Ending::Cancelled, now)?;
        }
        changes::cancel_all(connection, client_id, now)
    })
}

pub fn expire_overdue(connection: &mut PgConnection, now: Instant) -> Result<()> {
    let overdue = orders::table.filter(orders::state.eq(OrderState::Pending).and(orders::expires_at.le(now)));
    for order in overdue.select(StoredOrder::as_select()).load(connection)? {
        connection.transaction(|connection| match services::find(connection, &order.name).found()? {
            Some(service) if service.client_id == order.owner_id => mark_activated(connection, &order, now),
            _ => end(connection, &order, Ending::Expired, now),
        })?;
    }
    Ok(())
}

/// A client who can run out needs credit for what the order has just cost, and for a day of running. That day is set
/// aside until the service first runs.
pub fn hold_first_day(
    connection: &mut PgConnection,
    service: ServiceKey,
    name: &str,
    terms: &Terms,
    now: Instant,
) -> Result<()> {
    if !profile::of(connection, service.client_id)?.is_limited() {
        return Ok(());
    }
    // The service's monthly fees count only once it has lived for an instant.
    let now = now + TimeDelta::microseconds(1);
    let hold = Hold {
        id: format!("The first day of {name:.200}"),
        amount: terms.running_day(),
        expires_at: now + TimeDelta::days(1),
        service_id: Some(service.service_id),
    };
    holds::reserve(connection, service.client_id, hold, now).map(drop)
}
