//! Sessions: the time from an instance's start to its stop.

use diesel::prelude::*;

use crate::clock::Instant;
use crate::db::schema::sessions;
use crate::db::staging::Import;
use crate::db::take_turn;
use crate::error::{Error, Result};
use crate::services::{ServiceKey, all_facts, live_facts};
use crate::tabular::{Column, Kind};

pub const IMPORT: Import = Import {
    noun: "session",
    columns: &[
        Column::required("service", Kind::Label),
        Column::required("opened_at", Kind::Moment),
        Column::optional("closed_at", Kind::Moment),
    ],
    fills: "sessions",
};

#[derive(Debug, Queryable, Selectable, Insertable)]
pub struct Session {
    pub opened_at: Instant,
    pub closed_at: Option<Instant>,
}

pub fn void(
    connection: &mut PgConnection,
    service: ServiceKey,
    opened_at: Instant,
    reason: &str,
) -> Result<Session> {
    diesel::update(live_facts!(sessions, service).filter(sessions::opened_at.eq(opened_at)))
        .set(sessions::void_reason.eq(reason))
        .returning(Session::as_returning())
        .get_result(connection)
        .optional()?
        .ok_or_else(|| Error::NotFound(format!("the service has no session opened at {opened_at}")))
}

/// Voids a session, unless it is void already, and stores an edited copy.
pub fn amend(
    connection: &mut PgConnection,
    service: ServiceKey,
    opened_at: Instant,
    reason: &str,
    edit: impl FnOnce(&mut Session),
) -> Result<()> {
    connection.transaction(|connection| {
        let mut session = match void(connection, service, opened_at, reason) {
            Err(missing @ Error::NotFound(_)) => all_facts!(sessions, service)
                .filter(sessions::opened_at.eq(opened_at))
                .order(sessions::voided_in.desc())
                .select(Session::as_select())
                .first(connection)
                .optional()?
                .ok_or(missing)?,
            voided => voided?,
        };
        edit(&mut session);
        let owner = (sessions::client_id.eq(service.client_id), sessions::service_id.eq(service.service_id));
        diesel::insert_into(sessions::table).values((owner, session)).execute(connection)?;
        Ok(())
    })
}

/// Opens a session unless one is open, so that a second click does nothing.
pub fn start(connection: &mut PgConnection, service: ServiceKey, now: Instant) -> Result<()> {
    connection.transaction(|connection| {
        take_turn(connection, &format!("service {}", service.service_id))?;
        let open = live_facts!(sessions, service).filter(sessions::closed_at.is_null());
        if !diesel::select(diesel::dsl::exists(open)).get_result(connection)? {
            let owner =
                (sessions::client_id.eq(service.client_id), sessions::service_id.eq(service.service_id));
            diesel::insert_into(sessions::table)
                .values((owner, sessions::opened_at.eq(now)))
                .execute(connection)?;
        }
        Ok(())
    })
}

pub fn stop(connection: &mut PgConnection, service: ServiceKey, now: Instant) -> Result<()> {
    let open = live_facts!(sessions, service).filter(sessions::closed_at.is_null());
    diesel::update(open).set(sessions::closed_at.eq(now)).execute(connection)?;
    Ok(())
}
