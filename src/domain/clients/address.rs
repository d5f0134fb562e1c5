//! A client's postal address. `sql/clients/addresses.sql` says how its parts and free text fit together.

use diesel::dsl::sql;
use diesel::expression::SqlLiteral;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Jsonb, Nullable, Text};
use serde::{Deserialize, Serialize};

use crate::db::schema::clients;
use crate::db::{self, Void};
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::input::{self, nullable};

#[derive(Queryable, Selectable)]
#[diesel(table_name = clients)]
pub struct Address {
    /// As it is printed.
    #[diesel(select_expression = sql::<Nullable<Text>>("clients.address_of(clients)"))]
    #[diesel(select_expression_type = SqlLiteral<Nullable<Text>>)]
    pub whole: Option<String>,
    #[diesel(column_name = address)]
    pub free_text: Option<String>,
    pub street: Option<String>,
    pub postcode: Option<String>,
    pub city: Option<String>,
}

/// What is left out stays as it is.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct AddressChange {
    #[serde(deserialize_with = "nullable", skip_serializing_if = "Option::is_none")]
    pub address: Option<Option<input::Text>>,
    #[serde(deserialize_with = "nullable", skip_serializing_if = "Option::is_none")]
    pub street: Option<Option<input::Text>>,
    #[serde(deserialize_with = "nullable", skip_serializing_if = "Option::is_none")]
    pub postcode: Option<Option<input::Text>>,
    #[serde(deserialize_with = "nullable", skip_serializing_if = "Option::is_none")]
    pub city: Option<Option<input::Text>>,
}

define_sql_function! {
    #[sql_name = "clients.change_address"]
    fn change_address(client: BigInt, given: Jsonb) -> Void;
}

pub fn change(connection: &mut PgConnection, client_id: ClientId, given: &AddressChange) -> Result<()> {
    db::call(connection, change_address(client_id, serde_json::json!(given)))
}
