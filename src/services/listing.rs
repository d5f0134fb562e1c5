//! A client's services as their pages show them.

use chrono::NaiveDate;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Date, Text, Timestamptz};

use crate::clock::Instant;
use crate::error::Result;

#[derive(Debug, QueryableByName)]
pub struct ServiceSummary {
    #[diesel(sql_type = Text)]
    pub name: String,
    #[diesel(sql_type = Text)]
    pub kind: String,
    #[diesel(sql_type = Text)]
    pub city: String,
    #[diesel(sql_type = Text)]
    pub size: String,
    /// `scheduled`, `running`, `stopped`, `active` or `cancelled`.
    #[diesel(sql_type = Text)]
    pub state: String,
    #[diesel(sql_type = Date)]
    pub started_on: NaiveDate,
}

pub fn of_client(connection: &mut PgConnection, client_id: i64, now: Instant) -> Result<Vec<ServiceSummary>> {
    let query = "
        SELECT
            service.ref AS name,
            CASE service.service_kind WHEN 'storage' THEN 'Storage' ELSE upper(service.service_kind) END AS kind,
            city.name AS city,
            concat_ws(
                ', ', size.vcpus || ' vCPU', size.ram_gb || ' GB RAM', size.gpus, size.os, size.backend,
                'up to ' || size.max_instances, size.capacity_gb || ' GB ' || size.disk_type
            ) AS size,
            CASE
                WHEN service.cancelled_at <= $2 THEN 'cancelled'
                WHEN service.started_at > $2 THEN 'scheduled'
                WHEN service.service_kind = 'storage' THEN 'active'
                WHEN latest.is_running THEN 'running'
                ELSE 'stopped'
            END AS state,
            rating.local_date(service.started_at, rating.time_zone()) AS started_on
        FROM import.known_services AS service
        JOIN cities AS city ON city.id = service.city_id
        CROSS JOIN LATERAL (
            SELECT * FROM import.known_configurations
            WHERE (client_id, service_id) = (service.client_id, service.service_id)
                AND starts_at <= greatest($2, service.started_at)
            ORDER BY starts_at DESC
            LIMIT 1
        ) AS size
        LEFT JOIN LATERAL (
            SELECT closed_at IS NULL OR closed_at > $2 AS is_running FROM sessions
            WHERE (client_id, service_id) = (service.client_id, service.service_id)
                AND opened_at <= $2 AND voided_at IS NULL
            ORDER BY opened_at DESC
            LIMIT 1
        ) AS latest ON true
        WHERE service.client_id = $1
        ORDER BY service.cancelled_at <= $2 IS TRUE, service.service_id";
    Ok(diesel::sql_query(query).bind::<BigInt, _>(client_id).bind::<Timestamptz, _>(now).load(connection)?)
}
