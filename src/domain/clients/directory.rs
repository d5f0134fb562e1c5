//! Clients as the API shows them.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Nullable, Numeric, Text, Timestamptz};
use rust_decimal::Decimal;
use serde::Serialize;
use utoipa::ToSchema;

use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::kinds::{Cycle, PaymentTerms, Standing, VatIdState};

#[derive(QueryableByName, Serialize, ToSchema)]
#[schema(as = Client)]
pub struct Entry {
    #[serde(skip)]
    #[diesel(sql_type = BigInt)]
    pub id: ClientId,
    #[diesel(sql_type = Text)]
    email: String,
    #[diesel(sql_type = Text)]
    name: String,
    #[diesel(sql_type = Nullable<Text>)]
    phone: Option<String>,
    #[diesel(sql_type = Nullable<Text>)]
    address: Option<String>,
    #[diesel(sql_type = Text)]
    country: String,
    #[diesel(sql_type = Nullable<Text>)]
    vat_id: Option<String>,
    #[diesel(sql_type = Text)]
    vat_id_state: VatIdState,
    /// Who checked the VAT id and how, or why it cannot be right.
    #[diesel(sql_type = Nullable<Text>)]
    vat_id_check: Option<String>,
    #[diesel(sql_type = Text)]
    cycle: Cycle,
    #[diesel(sql_type = Nullable<Text>)]
    group: Option<String>,
    #[diesel(sql_type = Text)]
    payment: PaymentTerms,
    #[diesel(sql_type = Nullable<Numeric>)]
    credit_limit: Option<Decimal>,
    #[diesel(sql_type = Text)]
    standing: Standing,
}

const FROM_ID: &str = r#"
    SELECT id, email, name, phone, address, country, vat_id, vat_id_state, vat_id_check, cycle, payment, credit_limit,
        rating.group_of(id, $3) AS "group", clients.standing(clients) AS standing
    FROM clients
    JOIN users USING (id)
    CROSS JOIN LATERAL rating.tax_status(id, $3)
    WHERE clients.id >= $1 AND users.id >= $1
    ORDER BY id
    LIMIT $2"#;

/// In order of id.
pub fn page(connection: &mut PgConnection, first_id: i64, limit: i64, now: Instant) -> Result<Vec<Entry>> {
    let query = diesel::sql_query(FROM_ID).bind::<BigInt, _>(first_id).bind::<BigInt, _>(limit);
    Ok(query.bind::<Timestamptz, _>(now).load(connection)?)
}

pub fn entry(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<Entry> {
    Ok(page(connection, client_id.0, 1, now)?.pop().ok_or(diesel::NotFound)?)
}
