//! What the database knows about the steps of the setup checklist.

use diesel::dsl::{exists, max};
use diesel::prelude::*;

use crate::db::schema::{audit_log, checklist_marks, vat_rates};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::kinds::{ChecklistMark, ChecklistStep};

#[derive(PartialEq, Queryable, Insertable)]
#[diesel(table_name = checklist_marks)]
pub struct Mark {
    step: ChecklistStep,
    mark: ChecklistMark,
    setting: String,
}

impl Mark {
    pub fn skipped(step: ChecklistStep) -> Self {
        Self { step, mark: ChecklistMark::Skipped, setting: String::new() }
    }

    /// It holds only for as long as the setting keeps this digest.
    pub fn tested(step: ChecklistStep, setting: &str) -> Self {
        Self { step, mark: ChecklistMark::Tested, setting: setting.into() }
    }
}

pub fn marks(connection: &mut PgConnection) -> Result<Vec<Mark>> {
    Ok(checklist_marks::table.load(connection)?)
}

pub fn add(connection: &mut PgConnection, mark: &Mark) -> Result<()> {
    diesel::insert_into(checklist_marks::table).values(mark).on_conflict_do_nothing().execute(connection)?;
    Ok(())
}

pub fn forget_test(connection: &mut PgConnection, step: ChecklistStep) -> Result<()> {
    diesel::delete(checklist_marks::table.find((step, ChecklistMark::Tested))).execute(connection)?;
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
