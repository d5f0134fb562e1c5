//! Plain SQL with typed values going in and typed rows coming out. Each SQL type follows from the Rust one.

use chrono::{NaiveDate, NaiveDateTime};
use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::query_builder::{BoxedSqlQuery, SqlQuery};
use diesel::serialize::ToSql;
use diesel::sql_types::{self as sql, HasSqlType, SqlType};
use rust_decimal::Decimal;

use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::language::Language;
use crate::values::{ids, kinds};

/// The SQL type that a Rust type is stored as.
pub trait Stored {
    type As: SqlType + 'static;
}

macro_rules! stored {
    ($($($rust:ty),+ => $sql:ty;)+) => {$($(
        impl Stored for $rust {
            type As = $sql;
        }
    )+)+};
}

stored! {
    bool => sql::Bool;
    i32, ids::WebhookId => sql::Integer;
    i64, ids::ClientId, ids::UserId, ids::ProjectId, ids::ServiceId, ids::KeyId, ids::DeliveryId => sql::BigInt;
    Decimal => sql::Numeric;
    NaiveDate => sql::Date;
    NaiveDateTime => sql::Timestamp;
    Instant => sql::Timestamptz;
    serde_json::Value => sql::Jsonb;
    String, &str, Language => sql::Text;
    kinds::Direction, kinds::InvoiceStatus, kinds::PaymentMethod, kinds::Role, kinds::ServiceKind => sql::Text;
    kinds::EInvoice => sql::Text;
    kinds::ClientRole, kinds::PlanBilling, kinds::ServiceState, kinds::SettlementKind, kinds::Standing => sql::Text;
}

impl<T: Stored> Stored for Option<T> {
    type As = sql::Nullable<T::As>;
}

impl<T: Stored> Stored for Vec<T> {
    type As = sql::Array<T::As>;
}

/// Declares structs whose fields are read from the columns of the same names.
macro_rules! rows {
    ($($(#[$about:meta])* $visibility:vis struct $name:ident {
        $($(#[$field_about:meta])* $field_visibility:vis $field:ident: $kind:ty,)+
    })+) => {$(
        $(#[$about])*
        #[derive(diesel::QueryableByName)]
        $visibility struct $name {$(
            $(#[$field_about])*
            #[diesel(sql_type = <$kind as crate::db::rows::Stored>::As)]
            $field_visibility $field: $kind,
        )+}
    )+};
}
pub(crate) use rows;

pub struct Query<'a>(BoxedSqlQuery<'a, Pg, SqlQuery>);

pub fn query<'a>(text: impl Into<String>) -> Query<'a> {
    Query(diesel::sql_query(text).into_boxed())
}

impl<'a> Query<'a> {
    /// Gives the next parameter its value.
    pub fn with<T: Stored + ToSql<T::As, Pg> + Send + 'a>(self, value: T) -> Self
    where
        Pg: HasSqlType<T::As>,
        T::As: Send,
    {
        Self(self.0.bind::<T::As, T>(value))
    }

    pub fn all<Row: QueryableByName<Pg> + 'static>(self, connection: &mut PgConnection) -> Result<Vec<Row>> {
        Ok(self.0.load(connection)?)
    }

    pub fn one<Row: QueryableByName<Pg> + 'static>(self, connection: &mut PgConnection) -> Result<Row> {
        Ok(self.0.get_result(connection)?)
    }

    pub fn optional<Row: QueryableByName<Pg> + 'static>(
        self,
        connection: &mut PgConnection,
    ) -> Result<Option<Row>> {
        Ok(self.0.get_result(connection).optional()?)
    }
}
