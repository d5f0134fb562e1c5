//! Services as the API shows them.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Bool, Jsonb, Nullable, Text, Timestamptz};
use serde::Serialize;
use utoipa::ToSchema;

use super::ServiceKey;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::{ClientId, ServiceId};
use crate::values::kinds::ServiceKind;

#[derive(QueryableByName, Serialize, ToSchema)]
#[schema(as = Service)]
pub struct Entry {
    #[serde(skip)]
    #[diesel(sql_type = BigInt)]
    pub id: ServiceId,
    #[serde(rename = "ref")]
    #[diesel(sql_type = Text)]
    name: String,
    #[diesel(sql_type = Text)]
    client: String,
    #[diesel(sql_type = Text)]
    kind: ServiceKind,
    #[diesel(sql_type = Text)]
    city: String,
    #[schema(value_type = String, format = DateTime)]
    #[diesel(sql_type = Timestamptz)]
    started_at: Instant,
    #[schema(value_type = Option<String>, format = DateTime)]
    #[diesel(sql_type = Nullable<Timestamptz>)]
    cancelled_at: Option<Instant>,
    /// A session is open now.
    #[diesel(sql_type = Bool)]
    is_running: bool,
    /// Its configuration now, under the names that files use. Numbers are strings.
    #[schema(value_type = std::collections::BTreeMap<String, String>)]
    #[diesel(sql_type = Jsonb)]
    size: serde_json::Value,
}

const FROM_ID: &str = "
    SELECT
        service_id AS id, ref AS name, service_kind AS kind, started_at, cancelled_at,
        (SELECT email FROM users WHERE id = service.client_id) AS client,
        (SELECT name FROM cities WHERE id = service.city_id) AS city,
        coalesce(cancelled_at > $4, true)
            AND EXISTS (SELECT FROM store.session_running_at(service.client_id, service.service_id, $4))
            AS is_running,
        services.size_at(client_id, service_id, greatest($4, started_at)) AS size
    FROM services.directory AS service
    WHERE service_id >= $2 AND ($1 IS NULL OR client_id = $1)
    ORDER BY service_id
    LIMIT $3";

/// One client's or everyone's, in order of id.
pub fn page(
    connection: &mut PgConnection,
    client_id: Option<ClientId>,
    (first_id, limit): (i64, i64),
    now: Instant,
) -> Result<Vec<Entry>> {
    let query = diesel::sql_query(FROM_ID).bind::<Nullable<BigInt>, _>(client_id).bind::<BigInt, _>(first_id);
    Ok(query.bind::<BigInt, _>(limit).bind::<Timestamptz, _>(now).load(connection)?)
}

pub fn entry(connection: &mut PgConnection, service: ServiceKey, now: Instant) -> Result<Entry> {
    Ok(page(connection, Some(service.client_id), (service.service_id.0, 1), now)?
        .pop()
        .ok_or(diesel::NotFound)?)
}
