//! Services as the API shows them, with the orders that have not become one.

use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Bool, Jsonb, Nullable, Numeric, Text, Timestamptz};
use rust_decimal::Decimal;
use serde::Serialize;
use utoipa::ToSchema;

use super::ServiceKey;
use crate::domain::paging::Filter;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ServiceId;
use crate::values::kinds::{ServiceKind, ServiceStatus};

#[derive(QueryableByName, Serialize, ToSchema)]
#[schema(as = Service)]
pub struct ServiceDetails {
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
    #[diesel(sql_type = Nullable<Text>)]
    project: Option<String>,
    /// For an order, when it was placed.
    #[schema(value_type = String, format = DateTime)]
    #[diesel(sql_type = Timestamptz)]
    started_at: Instant,
    #[schema(value_type = Option<String>, format = DateTime)]
    #[diesel(sql_type = Nullable<Timestamptz>)]
    cancelled_at: Option<Instant>,
    #[diesel(sql_type = Text)]
    pub status: ServiceStatus,
    /// A session is open now.
    #[diesel(sql_type = Bool)]
    is_running: bool,
    /// Its configuration now, under the names that files use. Numbers are strings.
    #[schema(value_type = std::collections::BTreeMap<String, String>)]
    #[diesel(sql_type = Jsonb)]
    size: serde_json::Value,
    /// Those that are on now.
    #[diesel(sql_type = Array<Text>)]
    addons: Vec<String>,
    /// On a spot plan, the most that it pays for an hour, before VAT.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[diesel(sql_type = Nullable<Numeric>)]
    max_bid: Option<Decimal>,
    /// On a spot plan, whether it is started again when the price comes back under its bid.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[diesel(sql_type = Nullable<Bool>)]
    restart: Option<bool>,
    /// When a pending order ends, unless it is activated.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>, format = DateTime)]
    #[diesel(sql_type = Nullable<Timestamptz>)]
    expires_at: Option<Instant>,
    /// Why an order failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[diesel(sql_type = Nullable<Text>)]
    failure: Option<String>,
}

/// Orders that have ended are left out unless they are asked for, as their refs may have been used again.
const FILTERED: &str = "
    SELECT
        service_id AS id, ref AS name, service_kind AS kind, started_at, cancelled_at, status, expires_at, failure,
        (SELECT email FROM clients WHERE id = entry.client_id) AS client,
        (SELECT name FROM cities WHERE id = entry.city_id) AS city,
        coalesce(wanted ->> 'project', services.project_of(client_id, service_id)) AS project,
        status = 'active' AND EXISTS (SELECT FROM store.session_running_at(entry.client_id, entry.service_id, $9))
            AS is_running,
        coalesce(ordered_size, services.size_at(client_id, service_id, greatest($9, started_at))) AS size,
        coalesce(
            services.ordered_addons(wanted), services.addons_at(client_id, service_id, greatest($9, started_at))
        ) AS addons,
        coalesce((wanted ->> 'max_bid')::numeric, (
            SELECT max_bid FROM services.spot_standing(client_id, service_id, greatest($9, started_at))
        )) AS max_bid,
        coalesce((wanted ->> 'restart')::boolean, (
            SELECT restart FROM services.spot_standing(client_id, service_id, greatest($9, started_at))
        )) AS restart
    FROM services.with_orders($9) AS entry
    WHERE ($1 IS NULL OR client_id = $1) AND ($2 IS NULL OR service_id > $2::bigint)
        AND ($8 IS NULL OR service_id = $8::bigint)
        AND coalesce(status = $4, NOT has_lapsed OR $8 IS NOT NULL)
        AND ($5 IS NULL OR rating.today(started_at) >= $5) AND ($6 IS NULL OR rating.today(started_at) < $6)
        AND ($7 IS NULL OR strpos(folded(ref), folded($7)) > 0)
    ORDER BY service_id
    LIMIT $3";

/// In order of id.
pub fn page(connection: &mut PgConnection, filter: Filter) -> Result<Vec<ServiceDetails>> {
    Ok(filter.bound_to(FILTERED).load(connection)?)
}

pub fn details(connection: &mut PgConnection, service: ServiceKey, now: Instant) -> Result<ServiceDetails> {
    let id = service.service_id.to_string();
    Ok(Filter::one(service.client_id, Some(&id), now).bound_to(FILTERED).get_result(connection)?)
}
