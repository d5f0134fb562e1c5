//! Outages and announced maintenance. Like any fact, one is voided and never changed.

use diesel::prelude::*;

use crate::db::schema::outages;
use crate::domain::{catalog, services};
use crate::values::clock::{Instant, require_past};
use crate::values::error::{Error, Result, refusal};
use crate::values::ids::ServiceId;
use crate::values::refusal::Refusal;

pub struct Report<'a> {
    pub id: &'a str,
    pub starts_at: Instant,
    pub ends_at: Instant,
    /// An outage that was announced counts as maintenance.
    pub announced_at: Option<Instant>,
    pub city: Option<&'a str>,
    pub services: Vec<&'a str>,
}

#[derive(PartialEq, Queryable, Selectable, Insertable)]
struct Outage {
    starts_at: Instant,
    ends_at: Instant,
    announced_at: Option<Instant>,
    city_id: Option<i32>,
    service_ids: Option<Vec<Option<ServiceId>>>,
}

/// Reporting the same outage again changes nothing.
pub fn report(connection: &mut PgConnection, report: &Report<'_>, now: Instant) -> Result<()> {
    let Report { id, starts_at, ends_at, announced_at, city, .. } = *report;
    if ends_at <= starts_at {
        return Err(Error::invalid("ends_at", Refusal::EndsBeforeItStarts));
    } else if announced_at.is_some_and(|at| at > starts_at) {
        return Err(Error::invalid("announced_at", Refusal::MaintenanceAnnouncedLate));
    } else if city.is_some() != report.services.is_empty() {
        return Err(Error::invalid("services", Refusal::CityOrServices));
    }
    match announced_at {
        // Maintenance lies ahead when it is announced.
        Some(at) => require_past("announced_at", at, now)?,
        None => require_past("ends_at", ends_at, now)?,
    }
    let mut service_ids = Vec::new();
    for name in &report.services {
        let found = services::find(connection, name).map_err(|error| error.at_field("services"))?;
        service_ids.push(Some(found.service_id));
    }
    service_ids.sort_unstable();
    let city_id = city.map(|name| catalog::city_id(connection, name)).transpose()?;
    let service_ids = Some(service_ids).filter(|_| city.is_none());
    let outage = Outage { starts_at, ends_at, announced_at, city_id, service_ids };

    let row = diesel::insert_into(outages::table).values((outages::id.eq(id), &outage));
    row.on_conflict(outages::id).do_nothing().execute(connection)?;
    if outages::table.filter(outages::id.eq(id)).select(Outage::as_select()).first(connection)? != outage {
        return Err(refusal!(OutageIdTaken));
    }
    Ok(())
}

pub fn void(connection: &mut PgConnection, id: &str, reason: &str) -> Result<()> {
    let live = outages::table.filter(outages::id.eq(id).and(outages::void_reason.is_null()));
    match diesel::update(live).set(outages::void_reason.eq(reason)).execute(connection)? {
        0 => Err(refusal!(UnknownOutage)),
        _ => Ok(()),
    }
}
