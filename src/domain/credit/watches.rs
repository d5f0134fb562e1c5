//! What a client asked to be done about their credit, and what they have been told.

use chrono::{NaiveDate, TimeDelta};
use diesel::prelude::*;
use rust_decimal::Decimal;

use crate::db::IdRow;
use crate::db::rows::query;
use crate::db::schema::credit_watches;
use crate::values::clock::Instant;
use crate::values::error::{Error, Result};
use crate::values::ids::ClientId;
use crate::values::refusal::Refusal;

#[derive(Default, Queryable, Selectable, Insertable, AsChangeset)]
#[diesel(table_name = credit_watches, treat_none_as_null = true)]
pub struct CreditAlerts {
    pub alert_below: Option<Decimal>,
    pub monthly_budget: Option<Decimal>,
    pub top_up_below: Option<Decimal>,
    pub top_up_amount: Option<Decimal>,
}

#[derive(Clone, Default, PartialEq, Queryable, Selectable, Insertable, AsChangeset)]
#[diesel(table_name = credit_watches, treat_none_as_null = true)]
pub struct SentAlerts {
    pub is_low: bool,
    pub over_budget_in: Option<NaiveDate>,
    pub ran_out_at: Option<Instant>,
}

/// The clients who can run out, or who asked for something.
pub fn watched(connection: &mut PgConnection) -> Result<Vec<ClientId>> {
    let query = "SELECT client_id AS id FROM credit.watched_clients ORDER BY client_id";
    Ok(diesel::sql_query(query).load::<IdRow>(connection)?.into_iter().map(|row| row.id).collect())
}

/// Those of them who may need to be told something, topped up, suspended or resumed.
pub fn with_news(
    connection: &mut PgConnection,
    client_ids: &[ClientId],
    grace: Option<TimeDelta>,
    now: Instant,
) -> Result<Vec<ClientId>> {
    let found = query("SELECT * FROM credit.clients_with_news($1, $2, $3) AS id").with(client_ids.to_vec());
    let found: Vec<IdRow> = found.with(now).with(grace.map(|grace| now - grace)).all(connection)?;
    Ok(found.into_iter().map(|row| row.id).collect())
}

pub fn of(connection: &mut PgConnection, client_id: ClientId) -> Result<(CreditAlerts, SentAlerts)> {
    let watch =
        credit_watches::table.find(client_id).select((CreditAlerts::as_select(), SentAlerts::as_select()));
    Ok(watch.first(connection).optional()?.unwrap_or_default())
}

/// A new threshold or budget can be reached afresh.
pub fn set_alerts(connection: &mut PgConnection, client_id: ClientId, alerts: &CreditAlerts) -> Result<()> {
    if alerts.top_up_below.is_some() != alerts.top_up_amount.is_some() {
        return Err(Error::invalid("top_up_amount", Refusal::IncompleteTopUp));
    }
    let afresh = (credit_watches::is_low.eq(false), credit_watches::over_budget_in.eq(None::<NaiveDate>));
    let row =
        diesel::insert_into(credit_watches::table).values((credit_watches::client_id.eq(client_id), alerts));
    row.on_conflict(credit_watches::client_id).do_update().set((alerts, afresh)).execute(connection)?;
    Ok(())
}

pub fn set_sent(connection: &mut PgConnection, client_id: ClientId, sent: &SentAlerts) -> Result<()> {
    let row =
        diesel::insert_into(credit_watches::table).values((credit_watches::client_id.eq(client_id), sent));
    row.on_conflict(credit_watches::client_id).do_update().set(sent).execute(connection)?;
    Ok(())
}
