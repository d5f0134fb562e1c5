//! A rehearsal sends no mail, charge or webhook. It is kept in the database, so that no process can miss it.

use diesel::dsl::{exists, max};
use diesel::prelude::*;

use crate::db::schema::{invoices, jobs, rehearsal};
use crate::values::error::{Result, refuse};

pub fn is_on(connection: &mut PgConnection) -> Result<bool> {
    Ok(diesel::select(exists(rehearsal::table.select(rehearsal::last_real_invoice_id)))
        .get_result(connection)?)
}

pub fn start(connection: &mut PgConnection) -> Result<()> {
    if !is_on(connection)? {
        let latest: Option<i64> = invoices::table.select(max(invoices::id)).first(connection)?;
        let row = rehearsal::last_real_invoice_id.eq(latest.unwrap_or(0));
        diesel::insert_into(rehearsal::table).values(row).on_conflict_do_nothing().execute(connection)?;
    }
    Ok(())
}

/// Refuses if the rehearsal issued invoices, unless it `keeps_invoices`: they would be charged and chased, although
/// the other system billed the same.
pub fn end(connection: &mut PgConnection, keeps_invoices: bool) -> Result<()> {
    connection.transaction(|connection| {
        let ended = diesel::delete(rehearsal::table).returning(rehearsal::last_real_invoice_id);
        let Some(latest) = ended.get_results::<i64>(connection)?.into_iter().min() else { return Ok(()) };
        // Mail and webhooks that are still queued would otherwise go out for real.
        diesel::delete(jobs::table.filter(jobs::lane.eq_any(["mail", "webhooks"]))).execute(connection)?;
        let issued = invoices::table.filter(invoices::id.gt(latest).and(invoices::is_carried_over.eq(false)));
        match issued.count().get_result::<i64>(connection)? {
            count @ 1.. if !keeps_invoices => refuse!(RehearsalIssuedInvoices { count }),
            _ => Ok(()),
        }
    })
}
