//! Who is overdue, and who may be charged again.

use chrono::NaiveDate;
use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Date, Integer, Nullable, Numeric, Text, Timestamptz};
use rust_decimal::Decimal;

use crate::db::IdRow;
use crate::db::rows::{query, rows};
use crate::db::schema::reminders;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;

#[derive(Debug, QueryableByName)]
pub struct Overdue {
    #[diesel(sql_type = BigInt)]
    pub client_id: ClientId,
    #[diesel(sql_type = Text)]
    pub invoice: String,
    #[diesel(sql_type = Date)]
    pub due_on: NaiveDate,
    #[diesel(sql_type = Numeric)]
    pub overdue: Decimal,
    #[diesel(sql_type = Integer)]
    pub reminders_sent: i32,
    #[diesel(sql_type = Nullable<Date>)]
    pub reminded_on: Option<NaiveDate>,
    #[diesel(sql_type = Nullable<Date>)]
    pub suspended_on: Option<NaiveDate>,
}

define_sql_function! {
    #[sql_name = "payments.may_charge"]
    fn is_attempt_due(client: BigInt, at: Timestamptz, retry_days: Array<Integer>) -> Bool;
}

define_sql_function! {
    #[sql_name = "payments.no_reminder_arrived"]
    fn is_unreached(client: BigInt, number: Text) -> Bool;
}

pub fn no_reminder_arrived(connection: &mut PgConnection, overdue: &Overdue) -> Result<bool> {
    Ok(diesel::select(is_unreached(overdue.client_id, &overdue.invoice)).get_result(connection)?)
}

/// Everyone who is overdue by at least `minimum`, or just one client.
pub fn overdue(
    connection: &mut PgConnection,
    today: NaiveDate,
    minimum: Decimal,
    only: Option<ClientId>,
) -> Result<Vec<Overdue>> {
    let query = format!(
        "SELECT overdue.*, rating.today(client.in_arrears_since) AS suspended_on
        FROM payments.overdue($1, $2) AS overdue
        JOIN clients AS client ON client.id = overdue.client_id
        WHERE {}",
        if only.is_some() { "overdue.client_id = $3" } else { "$3 IS NULL" }
    );
    let query = diesel::sql_query(query).bind::<Date, _>(today).bind::<Numeric, _>(minimum);
    Ok(query.bind::<Nullable<BigInt>, _>(only).load(connection)?)
}

pub fn note_reminder(connection: &mut PgConnection, overdue: &Overdue, today: NaiveDate) -> Result<()> {
    diesel::insert_into(reminders::table)
        .values((
            reminders::client_id.eq(overdue.client_id),
            reminders::invoice.eq(&overdue.invoice),
            reminders::step.eq(overdue.reminders_sent),
            reminders::sent_on.eq(today),
        ))
        .execute(connection)?;
    Ok(())
}

/// Ends suspensions whose debt has fallen under `minimum`.
pub fn resume_nearly_paid(connection: &mut PgConnection, today: NaiveDate, minimum: Decimal) -> Result<()> {
    let query =
        "SELECT ledger.resume_paid(ARRAY[id], $1, $2) FROM clients WHERE in_arrears_since IS NOT NULL";
    diesel::sql_query(query).bind::<Date, _>(today).bind::<Numeric, _>(minimum).execute(connection)?;
    Ok(())
}

pub fn may_charge(
    connection: &mut PgConnection,
    client_id: ClientId,
    retry_days: &[i32],
    now: Instant,
) -> Result<bool> {
    Ok(diesel::select(is_attempt_due(client_id, now, retry_days)).get_result(connection)?)
}

/// Clients who are due an attempt, or have one that is not resolved.
pub fn to_collect(
    connection: &mut PgConnection,
    minimum: Decimal,
    retry_days: &[i32],
    now: Instant,
) -> Result<Vec<ClientId>> {
    let query = "
        SELECT client_id AS id FROM ledger.collectable_invoices
        GROUP BY client_id
        HAVING sum(amount_due) >= $1 AND payments.may_charge(client_id, $2, $3)
        UNION
        SELECT client_id FROM charge_attempts WHERE state IN ('unknown', 'processing') AND card_token IS NOT NULL";
    let query = diesel::sql_query(query).bind::<Numeric, _>(minimum).bind::<Timestamptz, _>(now);
    let found: Vec<IdRow> = query.bind::<Array<Integer>, _>(retry_days).load(connection)?;
    Ok(found.into_iter().map(|row| row.id).collect())
}

/// Each open invoice's number, and what is due on it.
pub fn open_invoices(connection: &mut PgConnection, client_id: ClientId) -> Result<Vec<(String, Decimal)>> {
    rows! {
        struct Open {
            invoice: String,
            amount_due: Decimal,
        }
    }
    let sql = "
        SELECT open.invoice, open.amount_due
        FROM open_invoices AS open
        JOIN invoices ON (invoices.client_id, invoices.number) = (open.client_id, open.invoice)
        WHERE open.client_id = $1
        ORDER BY invoices.issued_on, invoices.id";
    let open: Vec<Open> = query(sql).with(client_id).all(connection)?;
    Ok(open.into_iter().map(|open| (open.invoice, open.amount_due)).collect())
}
