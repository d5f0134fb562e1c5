//! A client's statement, the credit that is set aside or granted, and their last payment by card.

use chrono::{NaiveDate, NaiveDateTime};
use diesel::PgConnection;
use rust_decimal::Decimal;

use super::list::{List, Source, Wanted};
use crate::db::rows::{query, rows};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;

rows! {
    pub struct Entry {
        pub posted_on: NaiveDate,
        /// The day on which it happened, where that day was already locked.
        pub true_date: Option<NaiveDate>,
        pub kind: String,
        pub reference: String,
        /// The ledger's own words, which are English.
        pub description: String,
        pub is_document: bool,
        pub amount: Decimal,
        pub balance: Decimal,
    }

    pub struct Hold {
        /// The service or order that it is for, or else the id that the platform gave it.
        pub name: String,
        pub until: NaiveDateTime,
        pub amount: Decimal,
    }

    pub struct Grant {
        pub reason: String,
        pub until: Option<NaiveDateTime>,
        pub amount: Decimal,
        pub remaining: Decimal,
    }

    pub struct CardPayment {
        pub started_at: NaiveDateTime,
        pub amount: Decimal,
        pub state: String,
    }
}

const STATEMENT: Source<'_> = Source {
    matching: "SELECT * FROM ledger.statements WHERE client_id = $1",
    order: "posted_on DESC, id DESC",
    shown: "
        SELECT *, EXISTS (SELECT FROM invoices WHERE (client_id, number) = ($1, page.reference)) AS is_document
        FROM page",
    ..Source::PLAIN
};

pub fn statement(connection: &mut PgConnection, wanted: &Wanted) -> Result<List<Entry>> {
    STATEMENT.load(connection, wanted)
}

pub fn holds(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<Vec<Hold>> {
    let sql = "
        SELECT
            coalesce((SELECT ref FROM service_refs WHERE service_id = hold.service_id), hold.id)::text AS name,
            pages.local(expires_at) AS until, amount
        FROM credit.holds($1, $2) AS hold
        ORDER BY created_at DESC
        LIMIT 50";
    query(sql).with(client_id).with(now).all(connection)
}

pub fn grants(connection: &mut PgConnection, client_id: ClientId) -> Result<Vec<Grant>> {
    let sql = "
        SELECT reason, pages.local(expires_at) AS until, amount, remaining
        FROM grants
        WHERE client_id = $1 AND remaining > 0
        ORDER BY expires_at, id";
    query(sql).with(client_id).all(connection)
}

/// The latest try, whether the client made it on the gateway's page or we charged their stored card.
pub fn last_card_payment(
    connection: &mut PgConnection,
    client_id: ClientId,
    is_on_page: bool,
) -> Result<Option<CardPayment>> {
    let sql = "
        SELECT pages.local(started_at) AS started_at, amount, state
        FROM charge_attempts
        WHERE client_id = $1 AND (card_token IS NULL) = $2
        ORDER BY started_at DESC
        LIMIT 1";
    query(sql).with(client_id).with(is_on_page).optional(connection)
}

pub fn card_payment(
    connection: &mut PgConnection,
    client_id: ClientId,
    key: &str,
) -> Result<Option<CardPayment>> {
    let sql = "
        SELECT pages.local(started_at) AS started_at, amount, state
        FROM charge_attempts
        WHERE (client_id, key) = ($1, $2)";
    query(sql).with(client_id).with(key).optional(connection)
}
