//! The facts behind a service's charges.

use std::ops::Range;

use chrono::{NaiveDate, NaiveDateTime};
use diesel::PgConnection;
use rust_decimal::Decimal;

use super::list::{List, Source, Wanted};
use crate::db::rows::{query, rows};
use crate::domain::services::ServiceKey;
use crate::values::clock::Instant;
use crate::values::error::{Result, refusal};
use crate::values::ids::ClientId;
use crate::values::kinds::Direction;

rows! {
    pub struct Session {
        /// With the service, it names the session.
        pub opened_at: Instant,
        pub started: NaiveDateTime,
        pub stopped: Option<NaiveDateTime>,
        /// Only the part within the days that were asked for.
        pub length: String,
        pub is_void: bool,
        pub has_lost_stop: bool,
    }

    pub struct Transfer {
        pub id: String,
        /// None for one that was imported.
        pub source: Option<String>,
        pub time: NaiveDateTime,
        pub file_name: Option<String>,
        pub direction: Direction,
        pub bytes: Decimal,
        pub gigabytes: Decimal,
        pub is_void: bool,
    }

    pub struct Event {
        pub id: String,
        pub source: String,
        pub time: NaiveDateTime,
        pub type_name: String,
        pub data: Option<String>,
        pub is_void: bool,
    }

    pub struct Rate {
        pub section: String,
        pub item: Option<String>,
        pub term: String,
        pub stated: String,
        pub is_agreed: bool,
        pub since: NaiveDateTime,
    }
}

const SESSIONS: Source<'_> = Source {
    matching: "
        SELECT opened_at::timestamptz, closed_at::timestamptz, closed_by, void_reason
        FROM usage.all_sessions
        WHERE (client_id, service_id) = ($1, $7)
            AND ($3 IS NULL OR coalesce(closed_at > (SELECT rating.midnight($3, rating.time_zone())), true))
            AND ($4 IS NULL OR opened_at < (SELECT rating.midnight($4 + 1, rating.time_zone())))",
    order: "opened_at DESC, void_reason NULLS FIRST",
    shown: "
        SELECT
            opened_at, pages.local(opened_at) AS started, pages.local(ended_at) AS stopped,
            billing.duration_text(greatest(0, ceil(extract(epoch FROM
                least(coalesce(ended_at, $6), rating.midnight($4 + 1, rating.time_zone()))
                    - greatest(opened_at, rating.midnight($3, rating.time_zone()))
            )))) AS length,
            void_reason IS NOT NULL AS is_void,
            coalesce(closed_by IN ('running_list', 'next_session'), false) AS has_lost_stop
        FROM page
        -- Nothing runs on once its service has ended.
        CROSS JOIN LATERAL least(closed_at, (
            SELECT cancelled_at FROM rating.service_lives
            WHERE (client_id, service_id) = ($1, $7) AND cancelled_at BETWEEN opened_at AND $6
        )) AS ended_at",
    ..Source::PLAIN
};

/// `Wanted::status` picks one transfer, by its id.
const TRANSFERS: Source<'_> = Source {
    matching: "
        SELECT id, source, at::timestamptz, file_name, direction, bytes, voided_at
        FROM usage.all_transfers
        WHERE (client_id, service_id) = ($1, $7) AND ($2 IS NULL OR id = $2)
            AND ($3 IS NULL OR at >= (SELECT rating.midnight($3, rating.time_zone())))
            AND ($4 IS NULL OR at < (SELECT rating.midnight($4 + 1, rating.time_zone())))
            AND ($5 IS NULL OR strpos(folded(concat_ws(' ', id COLLATE \"default\", file_name)), folded($5)) > 0)",
    order: "at DESC, id",
    shown: "
        SELECT
            id, source, pages.local(at) AS time, file_name, direction, bytes::numeric,
            rating.gigabytes(bytes) AS gigabytes, voided_at IS NOT NULL AS is_void
        FROM page",
    ..Source::PLAIN
};

/// `Wanted::status` is a type of event.
const EVENTS: Source<'_> = Source {
    matching: "
        SELECT id, source, at::timestamptz, type, data, voided_at
        FROM usage.named_events
        WHERE (client_id, service_id) = ($1, $7) AND action NOT IN ('read', 'write') AND ($2 IS NULL OR type = $2)
            AND ($3 IS NULL OR at >= (SELECT rating.midnight($3, rating.time_zone())))
            AND ($4 IS NULL OR at < (SELECT rating.midnight($4 + 1, rating.time_zone())))
            AND ($5 IS NULL OR strpos(lower(concat_ws(' ', type, source, id, resource)), lower($5)) > 0)",
    order: "at DESC, source, id",
    shown: "
        SELECT
            id, source, pages.local(at) AS time, type AS type_name, pages.data_text(data) AS data,
            voided_at IS NOT NULL AS is_void
        FROM page",
    ..Source::PLAIN
};

pub enum Facts {
    Sessions(List<Session>),
    Transfers(List<Transfer>),
    Events(List<Event>),
}

fn of(service: ServiceKey, wanted: Wanted) -> Wanted {
    Wanted { client_id: Some(service.client_id), service_id: Some(service.service_id), ..wanted }
}

pub fn sessions(connection: &mut PgConnection, service: ServiceKey, wanted: Wanted) -> Result<Facts> {
    SESSIONS.load(connection, &of(service, wanted)).map(Facts::Sessions)
}

pub fn transfers(connection: &mut PgConnection, service: ServiceKey, wanted: Wanted) -> Result<Facts> {
    TRANSFERS.load(connection, &of(service, Wanted { status: None, ..wanted })).map(Facts::Transfers)
}

pub fn events(connection: &mut PgConnection, service: ServiceKey, wanted: Wanted) -> Result<Facts> {
    EVENTS.load(connection, &of(service, wanted)).map(Facts::Events)
}

/// The one that stands, or else one that was voided.
pub fn session(
    connection: &mut PgConnection,
    service: ServiceKey,
    opened_at: Instant,
    now: Instant,
) -> Result<Session> {
    let one = Source {
        matching: "
            SELECT opened_at::timestamptz, closed_at::timestamptz, closed_by, void_reason
            FROM usage.all_sessions
            WHERE (client_id, service_id) = ($1, $7) AND opened_at = $2::timestamptz",
        ..SESSIONS
    };
    let wanted = of(service, Wanted::all(now).with_status(&opened_at.to_rfc3339()));
    one.load(connection, &wanted)?.rows.into_iter().next().ok_or(refusal!(UnknownSession { opened_at }))
}

pub fn imported_transfer(
    connection: &mut PgConnection,
    service: ServiceKey,
    id: &str,
    now: Instant,
) -> Result<Transfer> {
    let found = TRANSFERS.load::<Transfer>(connection, &of(service, Wanted::all(now).with_status(id)))?.rows;
    let standing = found
        .into_iter()
        .filter(|transfer| transfer.source.is_none())
        .min_by_key(|transfer| transfer.is_void);
    standing.ok_or_else(|| refusal!(UnknownTransfer { id: id.into() }))
}

/// The prices that could apply to a service in a period, whose end is exclusive.
pub fn rates(
    connection: &mut PgConnection,
    service: ServiceKey,
    start: NaiveDate,
    end: NaiveDate,
) -> Result<Vec<Rate>> {
    let sql = "
        SELECT section, item, term, stated, price_list <> 'default' AS is_agreed, pages.local(valid_from) AS since
        FROM pages.service_prices(
            $1, $2, rating.midnight($3, rating.time_zone()), rating.midnight($4, rating.time_zone())
        )
        ORDER BY section, item, term, valid_from";
    query(sql).with(service.client_id).with(service.service_id).with(start).with(end).all(connection)
}

rows! {
    pub struct TimeOnPlan {
        pub since: NaiveDateTime,
        pub until: NaiveDateTime,
    }

    pub struct ServiceTraffic {
        pub service: String,
        pub read_gb: Decimal,
        pub written_gb: Decimal,
    }
}

/// Each stretch of the period in which the service existed on this plan.
pub fn times_on_plan(
    connection: &mut PgConnection,
    service: ServiceKey,
    plan: &str,
    period: Range<Instant>,
) -> Result<Vec<TimeOnPlan>> {
    let sql = "
        SELECT pages.local(part.since) AS since, pages.local(part.until) AS until
        FROM (
            SELECT
                plan_id,
                greatest(starts_at, billed_from, $4) AS since,
                least(lead(starts_at) OVER (ORDER BY starts_at), cancelled_at, $5) AS until
            FROM configurations
            JOIN rating.service_lives USING (client_id, service_id)
            WHERE (client_id, service_id) = ($1, $2) AND voided_at IS NULL
        ) AS part
        JOIN plans ON plans.id = plan_id
        WHERE plans.name = $3 AND part.since < part.until
        ORDER BY part.since";
    let query = query(sql).with(service.client_id).with(service.service_id).with(plan);
    query.with(period.start).with(period.end).all(connection)
}

/// The client's services that had the most traffic in the period.
pub fn traffic_by_service(
    connection: &mut PgConnection,
    client_id: ClientId,
    period: Range<Instant>,
) -> Result<Vec<ServiceTraffic>> {
    let sql = "
        SELECT ref::text AS service, trim_scale(read_gb) AS read_gb, trim_scale(written_gb) AS written_gb
        FROM rating.service_lives AS life
        JOIN service_refs USING (client_id, service_id)
        CROSS JOIN LATERAL rating.traffic($1, service_id, greatest($2, billed_from), least($3, cancelled_at))
        WHERE client_id = $1 AND billed_from < $3 AND coalesce(cancelled_at > $2, true) AND read_gb + written_gb > 0
        ORDER BY read_gb + written_gb DESC, ref
        LIMIT 100";
    query(sql).with(client_id).with(period.start).with(period.end).all(connection)
}
