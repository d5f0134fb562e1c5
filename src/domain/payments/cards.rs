//! The cards that a gateway holds for clients.

use diesel::dsl::{exists, sql};
use diesel::prelude::*;
use serde::Serialize;
use utoipa::ToSchema;

use crate::db::queue;
use crate::db::schema::{clients, credit_cards, live_gateways};
use crate::db::task::{Notice, Task};
use crate::domain::clients::profile;
use crate::outside::gateway::{Card, Source};
use crate::values::error::{Error, Result, refusal};
use crate::values::ids::{CardId, ClientId};

#[derive(Debug, Queryable, Selectable, Serialize, ToSchema)]
pub struct CreditCard {
    #[schema(value_type = i64)]
    pub id: CardId,
    pub network: String,
    pub last_four: String,
    pub expiry_month: i32,
    pub expiry_year: i32,
    #[serde(skip)]
    pub gateway_token: String,
    pub is_blocked: bool,
    #[serde(skip)]
    pub gateway: Option<String>,
    #[serde(skip)]
    pub is_live: Option<bool>,
}

/// Whether a real card was ever stored or charged.
pub fn any_was_live(connection: &mut PgConnection) -> Result<bool> {
    Ok(diesel::select(exists(live_gateways::table.select(live_gateways::gateway))).get_result(connection)?)
}

pub fn note_use(connection: &mut PgConnection, source: Source) -> Result<()> {
    if source.is_live {
        diesel::insert_into(live_gateways::table)
            .values(live_gateways::gateway.eq(source.gateway))
            .on_conflict_do_nothing()
            .execute(connection)?;
    }
    Ok(())
}

/// The first is the one that is charged.
pub fn of_client(connection: &mut PgConnection, client_id: ClientId) -> Result<Vec<CreditCard>> {
    let own = credit_cards::table.filter(credit_cards::client_id.eq(client_id));
    Ok(own.order(credit_cards::chosen_at.desc()).select(CreditCard::as_select()).load(connection)?)
}

/// The card that pays a client's invoices without their doing anything, if one does.
pub fn charged_automatically(
    connection: &mut PgConnection,
    client_id: ClientId,
) -> Result<Option<CreditCard>> {
    let is_stopped = profile::of(connection, client_id)?.charging_stopped_because.is_some();
    match of_client(connection, client_id)?.into_iter().next().filter(|card| !card.is_blocked && !is_stopped)
    {
        Some(card) if super::mandates::usable(connection, client_id)?.is_none() => Ok(Some(card)),
        _ => Ok(None),
    }
}

/// A new card becomes the one that is charged, and is tried for whatever is due. The client's test cards make way
/// for a live one.
pub fn add(connection: &mut PgConnection, source: Source, client_id: ClientId, card: &Card) -> Result<()> {
    connection.transaction(|connection| {
        let client = clients::table.find(client_id).filter(clients::closed_at.is_null());
        let paying = diesel::update(client)
            .set((clients::pays_by.eq("card"), clients::needs_card.eq(false)))
            .returning(clients::name);
        let Some(name) = paying.get_result::<String>(connection).optional()? else {
            // The account is closed, so the gateway must not keep the card either.
            return queue::add(connection, &Task::RemoveCard { token: card.token.clone() });
        };
        let holder = card.holder.as_deref().map(str::trim).filter(|holder| (1..=254).contains(&holder.len()));
        let added = diesel::insert_into(credit_cards::table)
            .values((
                credit_cards::client_id.eq(client_id),
                credit_cards::holder.eq(holder.unwrap_or(&name)),
                credit_cards::network.eq(&card.network),
                credit_cards::last_four.eq(&card.last_four),
                credit_cards::expiry_month.eq(card.expiry_month),
                credit_cards::expiry_year.eq(card.expiry_year),
                credit_cards::gateway_token.eq(&card.token),
                credit_cards::gateway.eq(source.gateway),
                credit_cards::is_live.eq(source.is_live),
            ))
            .on_conflict((credit_cards::client_id, credit_cards::gateway_token))
            .do_nothing()
            .execute(connection)?;
        note_use(connection, source)?;
        if source.is_live {
            let for_tests = credit_cards::client_id.eq(client_id).and(credit_cards::is_live.eq(false));
            diesel::delete(credit_cards::table.filter(for_tests)).execute(connection)?;
        }
        if added > 0 { queue::add(connection, &Task::Collect { client_id }) } else { Ok(()) }
    })
}

#[diesel::dsl::auto_type(no_type_alias)]
fn with_token<'a>(client_id: ClientId, token: &'a str) -> _ {
    credit_cards::table
        .filter(credit_cards::client_id.eq(client_id))
        .filter(credit_cards::gateway_token.eq(token))
}

pub fn block(connection: &mut PgConnection, client_id: ClientId, token: &str) -> Result<()> {
    diesel::update(with_token(client_id, token))
        .set(credit_cards::is_blocked.eq(true))
        .execute(connection)?;
    Ok(())
}

/// A card that has paid is not blocked, and its mode is known.
pub fn note_success(
    connection: &mut PgConnection,
    source: Source,
    client_id: ClientId,
    token: &str,
) -> Result<()> {
    diesel::update(with_token(client_id, token))
        .set((credit_cards::is_blocked.eq(false), credit_cards::is_live.eq(source.is_live)))
        .execute(connection)?;
    Ok(())
}

/// Follows a card that its bank has replaced. The new one is not blocked.
pub fn update(connection: &mut PgConnection, card: &Card) -> Result<()> {
    let is_same = credit_cards::last_four
        .eq(&card.last_four)
        .and(credit_cards::expiry_month.eq(card.expiry_month))
        .and(credit_cards::expiry_year.eq(card.expiry_year));
    diesel::update(credit_cards::table.filter(credit_cards::gateway_token.eq(&card.token)))
        .set((
            credit_cards::network.eq(&card.network),
            credit_cards::last_four.eq(&card.last_four),
            credit_cards::expiry_month.eq(card.expiry_month),
            credit_cards::expiry_year.eq(card.expiry_year),
            credit_cards::is_blocked.eq(credit_cards::is_blocked.and(is_same)),
        ))
        .execute(connection)?;
    Ok(())
}

/// Forgets a card that the gateway no longer holds. A client who is left with none pays by transfer, and is told.
pub fn forget(connection: &mut PgConnection, token: &str) -> Result<()> {
    connection.transaction(|connection| {
        let gone: Vec<(ClientId, String)> =
            diesel::delete(credit_cards::table.filter(credit_cards::gateway_token.eq(token)))
                .returning((credit_cards::client_id, credit_cards::last_four))
                .get_results(connection)?;
        for (client_id, last_four) in gone {
            if of_client(connection, client_id)?.is_empty() {
                diesel::update(clients::table.find(client_id))
                    .set(clients::pays_by.eq("bank"))
                    .execute(connection)?;
                queue::mail(connection, client_id, Notice::CardRemoved { last_four })?;
            }
        }
        Ok(())
    })
}

fn unknown() -> Error {
    refusal!(UnknownCard)
}

pub fn choose(connection: &mut PgConnection, client_id: ClientId, card_id: CardId) -> Result<()> {
    let card = credit_cards::table.find((client_id, card_id));
    let chosen =
        diesel::update(card).set(credit_cards::chosen_at.eq(sql("clock_timestamp()"))).execute(connection)?;
    if chosen > 0 { Ok(()) } else { Err(unknown()) }
}

/// The database refuses to let the last card of an open account go.
pub fn remove(connection: &mut PgConnection, client_id: ClientId, card_id: CardId) -> Result<()> {
    connection.transaction(|connection| {
        let removal = diesel::delete(credit_cards::table.find((client_id, card_id)))
            .returning(credit_cards::gateway_token);
        let token = removal.get_result(connection).optional()?.ok_or_else(unknown)?;
        queue::add(connection, &Task::RemoveCard { token })
    })
}
