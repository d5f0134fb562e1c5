//! Usage that needs a look, and outages.

use chrono::NaiveDateTime;
use diesel::PgConnection;

use super::list::{List, Source, Wanted};
use crate::db::rows::rows;
use crate::values::error::{Result, refusal};
use crate::values::ids::ServiceId;

rows! {
    pub struct OddEvent {
        pub id: String,
        pub source: String,
        pub subject: Option<String>,
        pub type_name: Option<String>,
        pub time: NaiveDateTime,
        pub data: Option<String>,
        pub reason: String,
        /// These two are there only for one that waits in `held_events`.
        pub serial: Option<i64>,
        pub cause: Option<String>,
        pub service_id: Option<ServiceId>,
    }

    pub struct LostStop {
        pub service: String,
        pub service_id: ServiceId,
        pub started: NaiveDateTime,
        pub ended: NaiveDateTime,
        pub is_ended_by_list: bool,
    }

    pub struct Outage {
        pub id: String,
        pub started: NaiveDateTime,
        pub ended: NaiveDateTime,
        pub covers: Option<String>,
        pub is_maintenance: bool,
        pub is_void: bool,
    }
}

/// `Wanted::status` picks one event, by its serial.
const HELD: Source<'_> = Source {
    matching: "
        SELECT * FROM usage.held
        WHERE ($2 IS NULL OR serial::text = $2)
            AND ($5 IS NULL OR strpos(lower(concat_ws(' ', id, source, subject, type, reason)), lower($5)) > 0)",
    order: "at DESC, source, id",
    shown: "
        SELECT
            id, source, subject, type AS type_name, pages.local(at) AS time, pages.data_text(data) AS data,
            pages.in_local_time(reason) AS reason, serial,
            (SELECT cause FROM held_events WHERE serial = page.serial) AS cause,
            (SELECT service_id FROM service_refs WHERE folded(ref) = folded(subject)) AS service_id
        FROM page",
    ..Source::PLAIN
};

const IGNORED: Source<'_> = Source {
    matching: "
        SELECT id, source, service AS subject, type, at, data, reason, NULL::bigint AS serial FROM usage.ignored
        WHERE NOT is_held AND ($5 IS NULL OR strpos(lower(concat_ws(' ', id, source, service)), lower($5)) > 0)",
    ..HELD
};

const LOST_STOPS: Source<'_> = Source {
    matching: "SELECT * FROM reports.lost_stops WHERE $5 IS NULL OR strpos(lower(service), lower($5)) > 0",
    order: "closed_at DESC, service",
    shown: "
        SELECT
            service, (SELECT service_id FROM service_refs WHERE folded(ref) = folded(service)) AS service_id,
            pages.local(opened_at) AS started, pages.local(closed_at) AS ended,
            closed_by = 'running_list' AS is_ended_by_list
        FROM page",
    ..Source::PLAIN
};

const OUTAGES: Source<'_> = Source {
    matching: "
        SELECT * FROM reports.outages
        WHERE $5 IS NULL OR strpos(lower(concat_ws(' ', id, city, services)), lower($5)) > 0",
    order: "starts_at DESC, id",
    shown: "
        SELECT
            id, pages.local(starts_at) AS started, pages.local(ends_at) AS ended,
            coalesce(city, left(services, 200)) AS covers,
            announced_at IS NOT NULL AS is_maintenance, void_reason IS NOT NULL AS is_void
        FROM page",
    ..Source::PLAIN
};

pub enum Listed {
    Held(List<OddEvent>),
    Ignored(List<OddEvent>),
    LostStops(List<LostStop>),
    Outages(List<Outage>),
}

pub fn list(connection: &mut PgConnection, tab: &str, wanted: Wanted) -> Result<Listed> {
    let wanted = Wanted { status: None, ..wanted };
    match tab {
        "ignored" => IGNORED.load(connection, &wanted).map(Listed::Ignored),
        "lost-stops" => LOST_STOPS.load(connection, &wanted).map(Listed::LostStops),
        "outages" => OUTAGES.load(connection, &wanted).map(Listed::Outages),
        _ => HELD.load(connection, &wanted).map(Listed::Held),
    }
}

pub fn held(connection: &mut PgConnection, serial: i64) -> Result<OddEvent> {
    let wanted = Wanted::default().with_status(&serial.to_string());
    HELD.load(connection, &wanted)?.rows.into_iter().next().ok_or(refusal!(EventNotHeld))
}
