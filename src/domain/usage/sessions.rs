//! Sessions: the time from an instance's start to its stop.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Text, Timestamptz};

use crate::db::advisory_lock;
use crate::db::schema::{imported_sessions, sessions};
use crate::db::staging::Import;
use crate::domain::services::{ServiceKey, all_facts, live_facts};
use crate::runtime::secret;
use crate::values::clock::{Instant, require_past};
use crate::values::error::{Result, refusal, refuse};
use crate::values::event::OWN_SOURCES;
use crate::values::tabular::{Column, Kind};

pub const IMPORT: Import = Import {
    noun: "session",
    columns: &[
        Column::required("service", Kind::Label),
        Column::required("opened_at", Kind::Moment).in_the_past(),
        Column::optional("closed_at", Kind::Moment).in_the_past(),
    ],
    fills: "imported_sessions, sessions",
};

#[derive(Debug, Queryable, Selectable, Insertable)]
#[diesel(table_name = imported_sessions)]
pub struct Session {
    pub opened_at: Instant,
    pub closed_at: Option<Instant>,
}

/// Voids whatever made the session: its imported row, and the starts and stops from its opening to its close.
pub fn void(
    connection: &mut PgConnection,
    service: ServiceKey,
    opened_at: Instant,
    reason: &str,
) -> Result<Session> {
    connection.transaction(|connection| {
        let (closed_at, closed_by): (Option<Instant>, Option<String>) = all_facts!(sessions, service)
            .filter(sessions::opened_at.eq(opened_at))
            .select((sessions::closed_at, sessions::closed_by))
            .first(connection)
            .optional()?
            .ok_or_else(|| refusal!(UnknownSession { opened_at }))?;

        if closed_by.as_deref() != Some("import") {
            // At a restart, the stop belongs to the earlier session and the start to the later.
            let query = "
                SELECT store.void($1, $2, array_agg(source), array_agg(id), $5)
                FROM store.starts_and_stops($1, $2, $3)
                WHERE at <= $4 AND ($3 = $4 OR CASE action WHEN 'start' THEN at < $4 ELSE at > $3 END)";
            diesel::sql_query(query)
                .bind::<BigInt, _>(service.client_id)
                .bind::<BigInt, _>(service.service_id)
                .bind::<Timestamptz, _>(opened_at)
                .bind::<Timestamptz, _>(closed_at.unwrap_or(far_future()))
                .bind::<Text, _>(reason)
                .execute(connection)?;
        }
        let imported =
            live_facts!(imported_sessions, service).filter(imported_sessions::opened_at.eq(opened_at));
        diesel::update(imported).set(imported_sessions::void_reason.eq(reason)).execute(connection)?;
        Ok(Session { opened_at, closed_at })
    })
}

fn far_future() -> Instant {
    Instant::UNIX_EPOCH + chrono::Months::new(12 * 1000)
}

/// Voids a session, unless it is void already, and stores an edited copy.
pub fn amend(
    connection: &mut PgConnection,
    service: ServiceKey,
    opened_at: Instant,
    reason: &str,
    now: Instant,
    edit: impl FnOnce(&mut Session),
) -> Result<()> {
    connection.transaction(|connection| {
        let mut session = match void(connection, service, opened_at, reason) {
            Err(missing) if missing.is_not_found() => all_facts!(imported_sessions, service)
                .filter(imported_sessions::opened_at.eq(opened_at))
                .order(imported_sessions::voided_at.desc())
                .select(Session::as_select())
                .first(connection)
                .optional()?
                .ok_or(missing)?,
            voided => voided?,
        };
        edit(&mut session);
        require_past("opened_at", session.opened_at, now)?;
        session.closed_at.map(|at| require_past("closed_at", at, now)).transpose()?;
        let overlapping = all_facts!(sessions, service)
            .filter(sessions::opened_at.lt(session.closed_at.unwrap_or(far_future())))
            .filter(sessions::closed_at.is_null().or(sessions::closed_at.gt(session.opened_at)));
        if let Some(other) =
            overlapping.select(sessions::opened_at).first::<Instant>(connection).optional()?
        {
            refuse!(SessionsOverlap { other });
        }
        let owner = (
            imported_sessions::client_id.eq(service.client_id),
            imported_sessions::service_id.eq(service.service_id),
        );
        diesel::insert_into(imported_sessions::table).values((owner, session)).execute(connection)?;
        Ok(())
    })
}

/// Starts or stops an instance with an event of Tarifa's own. A second click does nothing.
pub fn set_running(
    connection: &mut PgConnection,
    service: ServiceKey,
    is_wanted: bool,
    now: Instant,
) -> Result<()> {
    connection.transaction(|connection| {
        advisory_lock(connection, &format!("service {}", service.service_id))?;
        let running = all_facts!(sessions, service)
            .filter(sessions::opened_at.le(now))
            .filter(sessions::closed_at.is_null().or(sessions::closed_at.gt(now)));
        if diesel::select(diesel::dsl::exists(running)).get_result::<bool>(connection)? == is_wanted {
            return Ok(());
        }
        let query = "SELECT store.add(ARRAY[store.event($1, $2, $3, hold_off_close($1), $4, $5, $6)])";
        diesel::sql_query(query)
            .bind::<BigInt, _>(service.client_id)
            .bind::<BigInt, _>(service.service_id)
            .bind::<Timestamptz, _>(now)
            .bind::<Text, _>(format!("{OWN_SOURCES}pages"))
            .bind::<Text, _>(secret::random_token()?)
            .bind::<Text, _>(if is_wanted { "start" } else { "stop" })
            .execute(connection)?;
        Ok(())
    })
}
