//! What every list of the API can be narrowed by.

use chrono::NaiveDate;
use diesel::pg::Pg;
use diesel::query_builder::{BoxedSqlQuery, SqlQuery};
use diesel::sql_types::{BigInt, Date, Nullable, Text, Timestamptz};

use crate::values::clock::Instant;
use crate::values::ids::ClientId;

#[derive(Default)]
pub struct Filter {
    pub client_id: Option<ClientId>,
    /// The cursor of the last row that was seen.
    pub after: Option<String>,
    pub limit: i64,
    pub status: Option<&'static str>,
    /// Local dates. `until` is exclusive.
    pub from: Option<NaiveDate>,
    pub until: Option<NaiveDate>,
    pub search: Option<String>,
    /// The one row with this name, where a list has names.
    pub name: Option<String>,
    pub now: Instant,
}

impl Filter {
    pub fn one(client_id: ClientId, name: Option<&str>, now: Instant) -> Self {
        Self { client_id: Some(client_id), name: name.map(Into::into), limit: 1, now, ..Self::default() }
    }

    /// The query is planned with these values in it, so a filter that is null costs nothing.
    ///
    /// $1 is the client, $2 `after`, $3 `limit`, $4 `status`, $5 `from`, $6 `until`,
    /// $7 `search`, $8 `name` and $9 `now`.
    pub fn bound_to(self, query: &str) -> BoxedSqlQuery<'static, Pg, SqlQuery> {
        diesel::sql_query(query)
            .into_boxed()
            .bind::<Nullable<BigInt>, _>(self.client_id)
            .bind::<Nullable<Text>, _>(self.after)
            .bind::<BigInt, _>(self.limit)
            .bind::<Nullable<Text>, _>(self.status)
            .bind::<Nullable<Date>, _>(self.from)
            .bind::<Nullable<Date>, _>(self.until)
            .bind::<Nullable<Text>, _>(self.search)
            .bind::<Nullable<Text>, _>(self.name)
            .bind::<Timestamptz, _>(self.now)
    }
}
