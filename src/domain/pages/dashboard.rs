//! What staff need to do, and how the business stands.

use chrono::{NaiveDate, NaiveDateTime};
use diesel::{Connection, PgConnection};
use rust_decimal::Decimal;

use crate::db::local_time;
use crate::db::rows::{query, rows};
use crate::domain::catalog::seller_detail;
use crate::domain::rating::costs::Cost;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;

/// Of each list of things to do.
const SHOWN: i64 = 10;

rows! {
    pub struct Alert {
        pub message: String,
        /// Below `/admin`.
        pub link: String,
    }

    pub struct Counts {
        pub receivable: Decimal,
        pub overdue: Decimal,
        pub overdue_invoices: i64,
        pub suspense: Decimal,
        pub receipts_in_suspense: i64,
        pub suspended_clients: i64,
        pub held_events: i64,
        pub pending_orders: i64,
        pub failed_jobs: i64,
        pub unbilled: Option<Decimal>,
        pub unbilled_at: Option<NaiveDateTime>,
        /// The first of this month, where last month has services that no close has billed.
        pub unclosed_until: Option<NaiveDate>,
    }

    /// Something about one client that waits for staff.
    pub struct Matter {
        pub client_id: ClientId,
        pub client: String,
        pub detail: String,
        pub amount: Option<Decimal>,
    }

    pub struct OpenDispute {
        pub client: String,
        pub invoice: String,
        pub position: i32,
        pub amount: Decimal,
        pub message: String,
    }

    pub struct FailedJob {
        pub job: String,
        pub attempts: i32,
        pub has_failed: bool,
        pub last_error: String,
    }
}

pub fn alerts(connection: &mut PgConnection, now: Instant) -> Result<Vec<Alert>> {
    connection.transaction(|connection| {
        local_time::set_present(connection, now)?;
        query("SELECT message, link FROM checks.alerts ORDER BY key LIMIT $1 * 2").with(SHOWN).all(connection)
    })
}

pub fn counts(connection: &mut PgConnection, now: Instant) -> Result<Counts> {
    let sql = "
        SELECT
            open.*, suspense.*, total.amount AS unbilled, pages.local(total.at) AS unbilled_at,
            (SELECT coalesce(sum(amount_due), 0) FROM open_invoices) AS receivable,
            (
                SELECT count(*) FROM clients
                WHERE closing_since IS NULL
                    AND num_nonnulls(suspended_because, in_arrears_since, out_of_credit_since) > 0
            ) AS suspended_clients,
            (SELECT count(*) FROM held_events WHERE void_reason IS NULL) AS held_events,
            (SELECT count(*) FROM orders WHERE state = 'pending' AND expires_at > $1) AS pending_orders,
            (SELECT count(*) FROM jobs WHERE last_error IS NOT NULL) AS failed_jobs,
            CASE WHEN NOT EXISTS (SELECT FROM billing_progress WHERE closed_until >= month.first_day) AND EXISTS (
                SELECT FROM rating.service_lives JOIN clients ON id = client_id
                WHERE billed_from < month.starts_at AND cancelled_at IS NULL AND cycle = 'calendar'
            ) THEN month.first_day END AS unclosed_until
        FROM (
            SELECT first_day, rating.midnight(first_day, rating.time_zone()) AS starts_at
            FROM CAST(date_trunc('month', rating.today($1)::timestamp) AS date) AS first_day
        ) AS month
        CROSS JOIN (
            SELECT coalesce(sum(amount_due), 0) AS overdue, count(*) AS overdue_invoices
            FROM ledger.open_invoices
            WHERE due_on < $2
        ) AS open
        CROSS JOIN (
            SELECT coalesce(sum(amount), 0) AS suspense, count(*) AS receipts_in_suspense
            FROM bank_receipts
            WHERE state = 'suspense'
        ) AS suspense
        LEFT JOIN (SELECT * FROM unbilled_total LIMIT 1) AS total ON true";
    query(sql).with(now).with(local_time::date(connection, now)?).one(connection)
}

/// By month of issue, before VAT.
pub fn revenue(connection: &mut PgConnection, now: Instant) -> Result<Vec<Cost>> {
    let sql = "
        SELECT month::date AS day, (
            SELECT coalesce(sum(subtotal), 0) FROM invoices
            WHERE issued_on >= month::date AND issued_on < (month + interval '1 month')::date AND NOT is_carried_over
        ) AS amount
        FROM date_trunc('month', rating.today($1)::timestamp) AS this_month
        CROSS JOIN generate_series(this_month - interval '11 months', this_month, '1 month') AS month
        ORDER BY month";
    query(sql).with(now).all(connection)
}

pub fn waiting_invoices(connection: &mut PgConnection) -> Result<Vec<Matter>> {
    let sql = "
        SELECT client_id, name::text AS client, reason AS detail, NULL::numeric AS amount
        FROM waiting_invoices JOIN clients ON id = client_id
        ORDER BY client_id
        LIMIT $1";
    query(sql).with(SHOWN).all(connection)
}

/// Clients who still owe something, and whose stored card failed at its last try.
pub fn failed_charges(connection: &mut PgConnection, now: Instant) -> Result<Vec<Matter>> {
    let sql = "
        SELECT
            client_id, name::text AS client, amount,
            coalesce(failure, 'the bank wants the holder to confirm it') AS detail
        FROM charge_attempts AS attempt
        JOIN clients ON id = client_id
        WHERE state IN ('failed', 'needs_client') AND card_token IS NOT NULL AND started_at > $1 - interval '30 days'
            AND client_id IN (SELECT client_id FROM open_invoices)
            AND NOT EXISTS (
                SELECT FROM charge_attempts WHERE client_id = attempt.client_id AND started_at > attempt.started_at
            )
        ORDER BY started_at DESC
        LIMIT $2";
    query(sql).with(now).with(SHOWN).all(connection)
}

/// Clients who would get the reverse charge, and pay VAT as consumers until their id is checked. `detail` is that id.
pub fn unchecked_vat_ids(connection: &mut PgConnection, now: Instant) -> Result<Vec<Matter>> {
    let sql = "
        WITH in_eu AS (SELECT country FROM eu_vat_area WHERE during @> rating.today($1))
        SELECT status.client_id, name::text AS client, vat_id AS detail, NULL::numeric AS amount
        FROM tax_statuses AS status
        JOIN clients ON id = status.client_id AND closing_since IS NULL
        WHERE vat_id IS NOT NULL AND vat_id_state = 'unchecked' AND vat_id_check IS NULL
            AND status.country <> $2 AND status.country IN (TABLE in_eu) AND $2 IN (TABLE in_eu)
            AND EXISTS (SELECT FROM vat_rates)
            AND NOT EXISTS (
                SELECT FROM tax_statuses WHERE client_id = status.client_id AND valid_from > status.valid_from
            )
        ORDER BY status.client_id DESC
        LIMIT $3";
    let home = seller_detail(connection, "country", now)?.unwrap_or_default();
    query(sql).with(now).with(home).with(SHOWN).all(connection)
}

pub fn open_disputes(connection: &mut PgConnection) -> Result<Vec<OpenDispute>> {
    let sql = "
        SELECT name::text AS client, invoice, position, amount, left(message, 160) AS message
        FROM disputes JOIN clients ON id = client_id
        WHERE settled_at IS NULL
        ORDER BY opened_at
        LIMIT $1";
    query(sql).with(SHOWN).all(connection)
}

pub fn failed_jobs(connection: &mut PgConnection) -> Result<Vec<FailedJob>> {
    let sql = "
        SELECT replace(job, '_', ' ') AS job, attempts, has_failed, last_error
        FROM reports.jobs WHERE last_error IS NOT NULL LIMIT 100";
    query(sql).all(connection)
}
