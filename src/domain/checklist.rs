//! What the database knows about the steps of the setup checklist.

use diesel::dsl::{exists, max};
use diesel::prelude::*;

use crate::db::schema::{audit_log, checklist_marks, vat_rates};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::kinds::{ChecklistMark, ChecklistStep};

pub fn marks(connection: &mut PgConnection) -> Result<Vec<(ChecklistStep, ChecklistMark)>> {
    Ok(checklist_marks::table.load(connection)?)
}

pub fn mark(connection: &mut PgConnection, step: ChecklistStep, mark: ChecklistMark) -> Result<()> {
    let row = (checklist_marks::step.eq(step), checklist_marks::mark.eq(mark));
    diesel::insert_into(checklist_marks::table).values(row).on_conflict_do_nothing().execute(connection)?;
    Ok(())
}

pub fn has_vat_rate(connection: &mut PgConnection, country: &str) -> Result<bool> {
    let rates = vat_rates::table.filter(vat_rates::country.eq(country));
    Ok(diesel::select(exists(rates)).get_result(connection)?)
}

pub fn last_backup(connection: &mut PgConnection) -> Result<Option<Instant>> {
    let backups = audit_log::table.filter(audit_log::action.eq("backup"));
    Ok(backups.select(max(audit_log::at)).first(connection)?)
}
