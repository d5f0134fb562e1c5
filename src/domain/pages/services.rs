//! Services and orders, alone and in lists.

use chrono::NaiveDateTime;
use diesel::PgConnection;
use serde_json::Value;

use super::list::{List, Source, Wanted};
use crate::db::rows::{query, rows};
use crate::domain::services::ServiceKey;
use crate::values::clock::Instant;
use crate::values::error::{Result, refusal};
use crate::values::ids::{ClientId, ServiceId};
use crate::values::input::ServiceRef;
use crate::values::kinds::{ServiceKind, ServiceState};

rows! {
    pub struct ServiceRow {
        pub id: ServiceId,
        pub client_id: ClientId,
        pub client: String,
        /// It is an order that has not become a service.
        pub is_order: bool,
        pub name: String,
        pub kind: ServiceKind,
        pub city: String,
        pub state: ServiceState,
        /// Under the names that files use. Numbers are strings.
        pub size: Value,
        pub started_at: NaiveDateTime,
        /// When it is cancelled, or when an order lapses.
        pub ends_at: Option<NaiveDateTime>,
        pub failure: Option<String>,
        pub project: Option<String>,
    }

    pub struct Resize {
        pub at: Instant,
        pub local_time: NaiveDateTime,
    }
}

impl ServiceRow {
    pub fn key(&self) -> ServiceKey {
        ServiceKey { client_id: self.client_id, service_id: self.id }
    }

    pub fn reference(&self) -> Result<ServiceRef> {
        self.name.parse().map_err(|_| refusal!(NotFound))
    }

    pub fn plan(&self) -> Option<&str> {
        self.size["plan"].as_str()
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.state, ServiceState::Cancelled | ServiceState::Failed | ServiceState::Expired)
    }
}

/// An order that has ended stays in view for a month. The status `current` means active or pending.
const SERVICES: Source<'_> = Source {
    matching: "
        SELECT client_id, service_id AS id, ref::text AS name
        FROM service_refs AS named
        WHERE ($1 IS NULL OR client_id = $1) AND ($5 IS NULL OR strpos(lower(ref), lower($5)) > 0)
            AND ($9 IS NULL OR folded(services.project_of(client_id, service_id)) = folded($9))
            AND ($2 IS NULL OR $2 <> 'pending')
            AND (($2, $3, $4) IS NULL OR EXISTS (
                SELECT FROM rating.service_lives
                WHERE (client_id, service_id) = (named.client_id, named.service_id)
                    AND ($2 IS NULL OR coalesce(cancelled_at <= $6, false) = ($2 = 'cancelled'))
                    AND ($3 IS NULL OR started_at >= (SELECT rating.midnight($3, rating.time_zone())))
                    AND ($4 IS NULL OR started_at < (SELECT rating.midnight($4 + 1, rating.time_zone())))
            ))

        UNION ALL

        SELECT owner_id, id, ref::text
        FROM orders
        WHERE state <> 'activated' AND coalesce(ended_at > $6 - interval '31 days', true)
            AND ($1 IS NULL OR owner_id = $1) AND ($5 IS NULL OR strpos(lower(ref), lower($5)) > 0)
            AND ($9 IS NULL OR folded(wanted ->> 'project') = folded($9))
            AND ($2 IS NULL OR services.order_state(orders, $6) = replace($2, 'current', 'pending'))
            AND ($3 IS NULL OR rating.today(ordered_at) >= $3) AND ($4 IS NULL OR rating.today(ordered_at) <= $4)",
    order: "id DESC",
    sortable: &["name", "id"],
    shown: "
        SELECT page.id, page.client_id, (SELECT name::text FROM clients WHERE id = page.client_id) AS client, service.*
        FROM page
        CROSS JOIN LATERAL (SELECT * FROM pages.service(page.client_id, page.id, $6) LIMIT 1) AS service",
    added: Some(("0", "0")),
};

pub fn list(connection: &mut PgConnection, wanted: &Wanted) -> Result<List<ServiceRow>> {
    SERVICES.load(connection, wanted)
}

/// A service, or an order that has not become one.
pub fn get(connection: &mut PgConnection, id: ServiceId, now: Instant) -> Result<ServiceRow> {
    let sql = "
        SELECT $1 AS id, client.id AS client_id, client.name::text AS client, service.*
        FROM clients AS client
        CROSS JOIN LATERAL pages.service(client.id, $1, $2) AS service
        WHERE client.id = coalesce(
            (SELECT client_id FROM service_refs WHERE service_id = $1), (SELECT owner_id FROM orders WHERE id = $1)
        )
        ORDER BY is_order
        LIMIT 1";
    query(sql).with(id).with(now).optional(connection)?.ok_or(refusal!(NotFound))
}

pub fn of_order(connection: &mut PgConnection, order: ServiceKey, now: Instant) -> Result<ServiceRow> {
    let sql = "
        SELECT $2 AS id, $1 AS client_id, (SELECT name::text FROM clients WHERE id = $1) AS client, *
        FROM pages.service($1, $2, $3)
        WHERE is_order";
    query(sql).with(order.client_id).with(order.service_id).with(now).one(connection)
}

/// Those that are not void, newest first.
pub fn resizes(connection: &mut PgConnection, service: ServiceKey) -> Result<Vec<Resize>> {
    let sql = "
        SELECT starts_at::timestamptz AS at, pages.local(starts_at) AS local_time
        FROM configurations AS size
        JOIN services AS service ON (service.client_id, service.id) = (size.client_id, size.service_id)
        WHERE (size.client_id, service_id) = ($1, $2) AND voided_at IS NULL AND starts_at > started_at
        ORDER BY starts_at DESC";
    query(sql).with(service.client_id).with(service.service_id).all(connection)
}
