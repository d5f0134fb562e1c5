//! How a client is invoiced: their order reference, their kind of XML and their days to pay.

use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Nullable, Timestamptz};

use crate::db::schema::clients;
use crate::db::{self, Void};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::kinds::EInvoice;

pub const MAX_PAYMENT_DAYS: i32 = 365;

#[derive(Clone, Queryable, Selectable, AsChangeset)]
#[diesel(table_name = clients, treat_none_as_null = true)]
pub struct Invoicing {
    pub buyer_reference: Option<String>,
    pub e_invoice: EInvoice,
    pub peppol_id: Option<String>,
    /// None where the seller's `payment_days` apply.
    pub payment_days: Option<i32>,
}

pub fn set(connection: &mut PgConnection, client_id: ClientId, wanted: &Invoicing) -> Result<()> {
    diesel::update(clients::table.find(client_id)).set(wanted).execute(connection)?;
    Ok(())
}

define_sql_function! {
    #[sql_name = "billing.require_e_invoice_details"]
    fn require_e_invoice_details(clients: Nullable<Array<BigInt>>, at: Timestamptz) -> Void;
}

/// Refuses, and names what is missing, if invoices of this client, or else of any, could not be put in their format.
pub fn require_details(
    connection: &mut PgConnection,
    client_id: Option<ClientId>,
    at: Instant,
) -> Result<()> {
    db::call(connection, require_e_invoice_details(client_id.map(|id| vec![id]), at))
}
