//! Clients as the API shows them.

use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Integer, Nullable, Numeric, Text};
use rust_decimal::Decimal;
use serde::Serialize;
use utoipa::ToSchema;

use crate::domain::paging::Filter;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::kinds::{Cycle, EInvoice, PaymentTerms, Standing, VatIdState};
use crate::values::language::Language;

#[derive(PartialEq, QueryableByName, Serialize, ToSchema)]
#[schema(as = Client)]
pub struct ClientDetails {
    #[serde(skip)]
    #[diesel(sql_type = BigInt)]
    pub client_id: ClientId,
    /// It never changes, and works wherever the email does.
    #[diesel(sql_type = Text)]
    pub id: String,
    /// What your other systems call them.
    #[diesel(sql_type = Nullable<Text>)]
    external_id: Option<String>,
    #[diesel(sql_type = Text)]
    pub email: String,
    #[diesel(sql_type = Text)]
    name: String,
    #[diesel(sql_type = Nullable<Text>)]
    phone: Option<String>,
    /// The whole address, whether it is free text or has the three parts below.
    #[diesel(sql_type = Nullable<Text>)]
    address: Option<String>,
    #[diesel(sql_type = Nullable<Text>)]
    street: Option<String>,
    #[diesel(sql_type = Nullable<Text>)]
    postcode: Option<String>,
    #[diesel(sql_type = Nullable<Text>)]
    city: Option<String>,
    #[diesel(sql_type = Text)]
    country: String,
    #[diesel(sql_type = Nullable<Text>)]
    vat_id: Option<String>,
    #[diesel(sql_type = Text)]
    vat_id_state: VatIdState,
    /// Who checked the VAT id and how, or why it cannot be right.
    #[diesel(sql_type = Nullable<Text>)]
    vat_id_check: Option<String>,
    /// Null where they have chosen none.
    #[diesel(sql_type = Nullable<Text>)]
    language: Option<Language>,
    #[diesel(sql_type = Text)]
    cycle: Cycle,
    #[diesel(sql_type = Nullable<Text>)]
    group: Option<String>,
    #[diesel(sql_type = Text)]
    payment: PaymentTerms,
    #[diesel(sql_type = Nullable<Numeric>)]
    credit_limit: Option<Decimal>,
    /// Null where the seller's `payment_days` apply.
    #[diesel(sql_type = Nullable<Integer>)]
    payment_days: Option<i32>,
    /// What they want on each invoice, such as an order number.
    #[diesel(sql_type = Nullable<Text>)]
    buyer_reference: Option<String>,
    #[diesel(sql_type = Text)]
    e_invoice: EInvoice,
    #[diesel(sql_type = Nullable<Text>)]
    peppol_id: Option<String>,
    /// Who gets their invoices, besides their users.
    #[diesel(sql_type = Array<Text>)]
    invoice_emails: Vec<String>,
    #[diesel(sql_type = Text)]
    standing: Standing,
}

const FILTERED: &str = r#"
    SELECT
        id AS client_id, clients.public_id(id) AS id, external_id, email, name, phone,
        clients.address_in(clients, country) AS address, street, postcode, city, country,
        payment_days, buyer_reference, e_invoice, peppol_id,
        ARRAY(SELECT email::text FROM invoice_recipients WHERE client_id = clients.id ORDER BY 1) AS invoice_emails,
        vat_id, vat_id_state, vat_id_check, language, cycle, payment, credit_limit,
        rating.group_of(id, $9) AS "group", clients.standing(clients) AS standing
    FROM clients
    CROSS JOIN LATERAL rating.tax_status(id, $9)
    WHERE ($1 IS NULL OR clients.id = $1) AND ($2 IS NULL OR clients.id > $2::bigint)
        AND ($4 IS NULL OR clients.standing(clients) = $4)
        AND ($7 IS NULL OR clients.public_id(id) = $7
            OR strpos(folded(concat_ws(' ', email, name, external_id, vat_id)), folded($7)) > 0)
        AND ($8 IS NULL OR external_id = $8)
    ORDER BY client_id
    LIMIT $3"#;

/// In order of id. The filter's `name` is the external id.
pub fn page(connection: &mut PgConnection, filter: Filter) -> Result<Vec<ClientDetails>> {
    Ok(filter.bound_to(FILTERED).load(connection)?)
}

pub fn details(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<ClientDetails> {
    Ok(Filter::one(client_id, None, now).bound_to(FILTERED).get_result(connection)?)
}
