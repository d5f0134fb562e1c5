//! Transfers: files read from or written to a service's storage.

use diesel::prelude::*;

use crate::db::schema::transfers;
use crate::db::staging::Import;
use crate::domain::services::{ServiceKey, all_facts, live_facts};
use crate::values::clock::{Instant, require_past};
use crate::values::error::{Result, refusal};
use crate::values::kinds::Direction;
use crate::values::tabular::{Column, Kind};

pub const MAX_BYTES: i64 = 1_000_000_000_000_000_000;

pub const IMPORT: Import = Import {
    noun: "transfer",
    columns: &[
        Column::required("id", Kind::Label),
        Column::required("service", Kind::Label),
        Column::required("at", Kind::Moment).in_the_past(),
        Column::required("direction", Kind::Choice(&["read", "write", "out", "in"])),
        Column::required("bytes", Kind::Whole { min: 0, max: MAX_BYTES }),
        Column::optional("file_name", Kind::Text),
    ],
    fills: "transfers",
};

#[derive(Debug, Queryable, Selectable, Insertable)]
pub struct Transfer {
    id: String,
    pub at: Instant,
    pub direction: Direction,
    pub bytes: i64,
    file_name: Option<String>,
}

pub fn void(connection: &mut PgConnection, service: ServiceKey, id: &str, reason: &str) -> Result<Transfer> {
    diesel::update(live_facts!(transfers, service).filter(transfers::id.eq(id)))
        .set(transfers::void_reason.eq(reason))
        .returning(Transfer::as_returning())
        .get_result(connection)
        .optional()?
        .ok_or_else(|| refusal!(UnknownTransfer { id: id.into() }))
}

/// Voids a transfer, unless it is void already, and stores an edited copy.
pub fn amend(
    connection: &mut PgConnection,
    service: ServiceKey,
    id: &str,
    reason: &str,
    now: Instant,
    edit: impl FnOnce(&mut Transfer),
) -> Result<()> {
    connection.transaction(|connection| {
        let mut transfer = match void(connection, service, id, reason) {
            Err(missing) if missing.is_not_found() => all_facts!(transfers, service)
                .filter(transfers::id.eq(id))
                .order(transfers::voided_at.desc())
                .select(Transfer::as_select())
                .first(connection)
                .optional()?
                .ok_or(missing)?,
            voided => voided?,
        };
        edit(&mut transfer);
        require_past("at", transfer.at, now)?;
        let owner =
            (transfers::client_id.eq(service.client_id), transfers::service_id.eq(service.service_id));
        diesel::insert_into(transfers::table).values((owner, transfer)).execute(connection)?;
        Ok(())
    })
}
