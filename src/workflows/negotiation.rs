//! Negotiating the monthly price of a service's class. An accepted quote becomes that service's agreement.

use chrono::TimeDelta;
use diesel::prelude::*;
use rust_decimal::{Decimal, RoundingStrategy};
use serde::Serialize;
use serde_json::json;
use utoipa::ToSchema;

use crate::db;
use crate::domain::catalog::{self, CatalogFile};
use crate::domain::clients::standing;
use crate::domain::service_levels::quotes::{self, Quote};
use crate::domain::services::{self, ServiceKey, changes};
use crate::domain::{ledger, service_levels};
use crate::runtime::secret;
use crate::values::clock::Instant;
use crate::values::error::{Error, Result, refusal, refuse};
use crate::values::kinds::Standing;
use crate::values::refusal::Refusal;

/// A quote as its client sees it.
#[derive(Serialize, ToSchema)]
#[schema(as = Quote)]
pub struct Offer {
    pub id: String,
    pub service_class: String,
    /// For a month, before VAT: on offer, or once accepted the one agreed.
    pub price: Decimal,
    /// `open`, `accepted` or `expired`.
    pub state: &'static str,
    /// How many more proposals can be made.
    pub rounds_left: i32,
    /// Null for as soon as it is accepted.
    #[schema(value_type = Option<String>, format = DateTime)]
    pub starts_at: Option<Instant>,
    #[schema(value_type = String, format = DateTime)]
    pub expires_at: Instant,
}

pub fn offer(connection: &mut PgConnection, service: ServiceKey, id: &str, now: Instant) -> Result<Offer> {
    let Quote { id, price, starts_at, expires_at, accepted_at, service_class_id, .. } =
        quotes::find(connection, service, id)?;
    let terms = quotes::negotiation(connection, service, service_class_id, now)?;
    let state = match accepted_at {
        Some(_) => "accepted",
        None if expires_at <= now => "expired",
        None => "open",
    };
    Ok(Offer {
        id,
        service_class: terms.service_class,
        price,
        state,
        rounds_left: terms.rounds_left,
        starts_at,
        expires_at,
    })
}

/// Gives the class's id and list price, and refuses where the service could not have it from that instant.
fn list_price(
    connection: &mut PgConnection,
    service: ServiceKey,
    class: &str,
    from: Instant,
) -> Result<(i32, Decimal)> {
    if standing::of(connection, service.client_id)? != Standing::Active {
        refuse!(NegotiationNeedsActiveAccount);
    } else if changes::cancellation(connection, service)?.is_some_and(|cancellation| cancellation.at <= from)
    {
        refuse!(CancelledByThen);
    } else if quotes::last_start(connection, service)?.is_some_and(|agreed| agreed > from) {
        return Err(Error::invalid("starts_at", Refusal::LaterTermsAgreed));
    }
    let mut offered = service_levels::offered(connection, service, from)?.into_iter();
    let terms = offered.find(|terms| terms.service_class.to_lowercase() == class.to_lowercase());
    let terms = terms.ok_or_else(|| Error::invalid("service_class", Refusal::ClassNotOnOffer))?;
    Ok((terms.class_id, terms.price))
}

pub fn ask(
    connection: &mut PgConnection,
    service: ServiceKey,
    class: &str,
    starts_at: Option<Instant>,
    now: Instant,
) -> Result<Offer> {
    if starts_at.is_some_and(|at| at < now) {
        return Err(Error::invalid("starts_at", Refusal::InThePast));
    }
    let (service_class_id, price) = list_price(connection, service, class, starts_at.unwrap_or(now))?;
    let hours = quotes::negotiation(connection, service, service_class_id, now)?.quote_hours;
    let quote = Quote {
        client_id: service.client_id,
        id: format!("{:.20}", secret::random_token()?),
        service_id: service.service_id,
        service_class_id,
        starts_at,
        list_price: price,
        price,
        created_at: now,
        expires_at: now + TimeDelta::hours(hours.into()),
        rounds_used: 0,
        accepted_at: None,
    };
    quotes::save(connection, &quote)?;
    offer(connection, service, &quote.id, now)
}

/// Accepts the price on offer, or proposes another. One under the floor uses a round, and gets a counter-offer.
pub fn answer(
    connection: &mut PgConnection,
    service: ServiceKey,
    id: &str,
    proposal: Option<Decimal>,
    now: Instant,
) -> Result<Offer> {
    connection.transaction(|connection| {
        ledger::lock(connection, service.client_id)?;
        let mut quote = quotes::find(connection, service, id)?;
        let proposal = proposal.map(|price| db::in_currency(connection, price)).transpose()?;
        let price = proposal.unwrap_or(quote.price).min(quote.price);
        match quote.accepted_at {
            Some(_) if price == quote.price => return offer(connection, service, id, now),
            Some(_) => refuse!(QuoteAccepted),
            None if quote.expires_at <= now => refuse!(QuoteExpired),
            None => {}
        }
        let terms = quotes::negotiation(connection, service, quote.service_class_id, now)?;
        let floor = (quote.list_price * terms.floor_share).min(quote.price);
        if price < quote.price && terms.rounds_left == 0 {
            refuse!(NoRoundLeft);
        } else if price < floor {
            (quote.price, quote.rounds_used) = (counter_offer(quote.price, floor), quote.rounds_used + 1);
        } else {
            let from = quote.starts_at.unwrap_or(now).max(now);
            list_price(connection, service, &terms.service_class, from)?;
            (quote.price, quote.starts_at, quote.accepted_at) = (price, Some(from), Some(now));
            agree(connection, &quote, &terms.service_class, now)?;
        }
        quotes::save(connection, &quote)?;
        offer(connection, service, id, now)
    })
}

/// Comes down by a random part of the way, so that the floor cannot be worked out from it.
fn counter_offer(offered: Decimal, floor: Decimal) -> Decimal {
    let step = (offered - floor) * Decimal::new(fastrand::i64(200..600), 3);
    (offered - step).round_dp_with_strategy(offered.scale(), RoundingStrategy::AwayFromZero)
}

fn agree(connection: &mut PgConnection, quote: &Quote, class: &str, now: Instant) -> Result<()> {
    let name = services::get(connection, quote.service_id, now)?.name;
    let terms =
        json!({ "services": [name], "service_class": class, "class_price": quote.price, "until": "none" });
    let agreement = format!("negotiated for {name:.200} ({})", quote.service_id);
    let file = json!({ "effective_from": quote.starts_at, "agreements": { agreement: terms } });
    match catalog::apply(connection, &CatalogFile::parse(&file.to_string())?, false, now) {
        Err(Error::Refused(Refusal::AgreementsClash { .. })) => Err(refusal!(OtherTermsAgreed)),
        outcome => outcome.map(drop),
    }
}
