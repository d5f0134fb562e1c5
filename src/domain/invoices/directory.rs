//! Invoices as they stand today, as the API shows them.

use chrono::NaiveDate;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Date, Numeric, Text};
use rust_decimal::Decimal;
use serde::Serialize;
use utoipa::ToSchema;

use crate::domain::paging::Filter;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::kinds::{InvoiceStatus, SettlementKind};

#[derive(QueryableByName, Serialize, ToSchema)]
pub struct InvoiceSummary {
    #[diesel(sql_type = Text)]
    pub number: String,
    #[diesel(sql_type = Text)]
    pub client: String,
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
    pub amount_due: Decimal,
    #[diesel(sql_type = Text)]
    pub status: InvoiceStatus,
}

/// Something that has lowered what is due on an invoice.
#[derive(QueryableByName, Serialize, ToSchema)]
pub struct Settlement {
    #[diesel(sql_type = Text)]
    kind: SettlementKind,
    /// A payment's reference, or a credit note's number.
    #[diesel(sql_type = Text)]
    reference: String,
    #[diesel(sql_type = Date)]
    date: NaiveDate,
    #[diesel(sql_type = Numeric)]
    amount: Decimal,
}

const FILTERED: &str = "
    SELECT number, clients.email AS client, issued_on, due_on, period_end, currency, total, state.*
    FROM invoice_numbers
    JOIN invoices AS invoice USING (client_id, number)
    JOIN clients ON clients.id = client_id
    CROSS JOIN LATERAL ledger.invoice_state(invoice, rating.today($9)) AS state
    WHERE ($1 IS NULL OR client_id = $1) AND ($2 IS NULL OR invoice_numbers.number > $2)
        AND ($4 IS NULL OR status = $4 OR ($4, status) = ('open', 'overdue'))
        AND ($5 IS NULL OR issued_on >= $5) AND ($6 IS NULL OR issued_on < $6)
        AND ($7 IS NULL OR strpos(folded(concat_ws(' ', number, buyer_name, clients.email)), folded($7)) > 0)
        AND ($8 IS NULL OR number = $8)
    ORDER BY invoice_numbers.number
    LIMIT $3";

/// In order of number.
pub fn page(connection: &mut PgConnection, filter: Filter) -> Result<Vec<InvoiceSummary>> {
    Ok(filter.bound_to(FILTERED).load(connection)?)
}

pub fn summary(
    connection: &mut PgConnection,
    client_id: ClientId,
    number: &str,
    now: Instant,
) -> Result<InvoiceSummary> {
    Ok(Filter::one(client_id, Some(number), now).bound_to(FILTERED).get_result(connection)?)
}

pub fn settlements(
    connection: &mut PgConnection,
    client_id: ClientId,
    number: &str,
) -> Result<Vec<Settlement>> {
    let query = diesel::sql_query("SELECT * FROM ledger.settlements($1, $2) ORDER BY date, reference, kind");
    Ok(query.bind::<BigInt, _>(client_id).bind::<Text, _>(number).load(connection)?)
}
