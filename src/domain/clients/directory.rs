//! Clients as the API shows them.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Nullable, Numeric, Text, Timestamptz};
use rust_decimal::Decimal;
use serde::Serialize;
use utoipa::ToSchema;

use crate::values::clock::Instant;
use crate::values::error::Result;

#[derive(QueryableByName, Serialize, ToSchema)]
#[schema(as = Client)]
pub struct Entry {
    #[serde(skip)]
    #[diesel(sql_type = BigInt)]
    pub id: i64,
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
    /// `unchecked`, `valid` or `invalid`.
    #[diesel(sql_type = Text)]
    vat_id_state: String,
    /// Who checked the VAT id and how, or why it cannot be right.
    #[diesel(sql_type = Nullable<Text>)]
    vat_id_check: Option<String>,
    #[diesel(sql_type = Text)]
    cycle: String,
    #[diesel(sql_type = Nullable<Text>)]
    group: Option<String>,
    #[diesel(sql_type = Text)]
    payment: String,
    #[diesel(sql_type = Nullable<Numeric>)]
    credit_limit: Option<Decimal>,
    /// `active`, `in_arrears`, `out_of_credit`, `suspended`, `closing` or `closed`.
    #[diesel(sql_type = Text)]
    standing: String,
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

pub fn entry(connection: &mut PgConnection, client_id: i64, now: Instant) -> Result<Entry> {
    Ok(page(connection, client_id, 1, now)?.pop().ok_or(diesel::NotFound)?)
}
