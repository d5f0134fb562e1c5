//! Payments as the API shows them.

use chrono::NaiveDate;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Date, Numeric, Text};
use rust_decimal::Decimal;
use serde::Serialize;
use utoipa::ToSchema;

use crate::domain::paging::Filter;
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::kinds::{PaymentMethod, PaymentStatus};

#[derive(QueryableByName, Serialize, ToSchema)]
#[schema(as = Payment)]
pub struct PaymentDetails {
    #[serde(skip)]
    #[diesel(sql_type = BigInt)]
    pub id: i64,
    #[diesel(sql_type = Text)]
    reference: String,
    #[diesel(sql_type = Text)]
    client: String,
    #[diesel(sql_type = Text)]
    method: PaymentMethod,
    #[diesel(sql_type = Date)]
    received_on: NaiveDate,
    #[diesel(sql_type = Numeric)]
    pub amount: Decimal,
    #[diesel(sql_type = Numeric)]
    refunded: Decimal,
    #[diesel(sql_type = Numeric)]
    charged_back: Decimal,
    #[diesel(sql_type = Text)]
    status: PaymentStatus,
}

const FILTERED: &str = "
    SELECT payment.*, clients.email AS client, status
    FROM payments.states AS payment
    JOIN clients ON clients.id = client_id
    CROSS JOIN LATERAL (
        SELECT CASE WHEN unmatched_because IS NULL THEN 'received' ELSE 'reversed' END AS status
    ) AS state
    WHERE ($1 IS NULL OR client_id = $1) AND ($2 IS NULL OR payment.id > $2::bigint) AND ($4 IS NULL OR status = $4)
        AND ($5 IS NULL OR received_on >= $5) AND ($6 IS NULL OR received_on < $6)
        AND ($7 IS NULL OR strpos(folded(reference || ' ' || clients.email), folded($7)) > 0)
        AND ($8 IS NULL OR (method, reference) = ('bank', $8))
    ORDER BY payment.id
    LIMIT $3";

/// In the order in which they were recorded.
pub fn page(connection: &mut PgConnection, filter: Filter) -> Result<Vec<PaymentDetails>> {
    Ok(filter.bound_to(FILTERED).load(connection)?)
}

pub fn by_transfer(
    connection: &mut PgConnection,
    client_id: ClientId,
    reference: &str,
) -> Result<PaymentDetails> {
    let status = Some(PaymentStatus::Received.into());
    let filter = Filter { status, ..Filter::one(client_id, Some(reference), Default::default()) };
    Ok(filter.bound_to(FILTERED).get_result(connection)?)
}
