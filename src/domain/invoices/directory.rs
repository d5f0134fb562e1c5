//! Invoices as the API lists them.

use chrono::NaiveDate;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Date, Nullable, Numeric, Text};
use rust_decimal::Decimal;
use serde::Serialize;
use utoipa::ToSchema;

use crate::values::error::Result;
use crate::values::ids::ClientId;

#[derive(QueryableByName, Serialize, ToSchema)]
#[schema(as = InvoiceSummary)]
pub struct Entry {
    #[diesel(sql_type = Text)]
    pub number: String,
    #[diesel(sql_type = Text)]
    client: String,
    #[diesel(sql_type = Date)]
    issued_on: NaiveDate,
    #[diesel(sql_type = Date)]
    due_on: NaiveDate,
    #[diesel(sql_type = Date)]
    period_end: NaiveDate,
    #[diesel(sql_type = Text)]
    currency: String,
    /// Negative on a credit note.
    #[diesel(sql_type = Numeric)]
    total: Decimal,
    #[diesel(sql_type = Numeric)]
    amount_due: Decimal,
}

/// One client's or everyone's, in order of number.
pub fn page(
    connection: &mut PgConnection,
    client_id: Option<ClientId>,
    after: &str,
    limit: i64,
) -> Result<Vec<Entry>> {
    let query = "
        SELECT
            number, users.email AS client, issued_on, due_on, period_end, currency, total,
            coalesce(open.amount_due, 0 * total) AS amount_due
        FROM (
            SELECT client_id, number FROM invoice_numbers
            WHERE number > $2 AND ($1 IS NULL OR client_id = $1)
            ORDER BY number
            LIMIT $3
        ) AS listed
        JOIN invoices USING (client_id, number)
        JOIN users ON users.id = client_id
        LEFT JOIN open_invoices AS open ON (open.client_id, open.invoice) = (listed.client_id, number)
        ORDER BY number";
    let query = diesel::sql_query(query).bind::<Nullable<BigInt>, _>(client_id).bind::<Text, _>(after);
    Ok(query.bind::<BigInt, _>(limit).load(connection)?)
}
