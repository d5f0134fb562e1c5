//! The closes that run as jobs: on the schedule, where that is switched on, and the large ones that staff ask for.

use chrono::NaiveDate;
use diesel::PgConnection;
use indicatif::ProgressBar;
use rust_decimal::Decimal;

use super::Setup;
use crate::db::local_time;
use crate::domain::invoices::close::{Close, Unusual};
use crate::domain::invoices::numbers;
use crate::values::clock::Instant;
use crate::values::error::Result;

/// With no limit set, totals up to this many minimum charges are never unusual: 500.00 in euros.
const USUAL_MINIMUM_CHARGES: i64 = 1000;

pub fn run(connection: &mut PgConnection, setup: &Setup, now: Instant) -> Result<()> {
    let Some(settings) = &setup.auto_close else { return Ok(()) };
    if numbers::is_waiting_for_staff(connection)? {
        return Ok(());
    }
    let default_above = setup.minimum_charge(connection)? * Decimal::from(USUAL_MINIMUM_CHARGES);
    let unusual =
        Unusual { above: settings.unusual_above.unwrap_or(default_above), factor: settings.unusual_factor };
    // The delay gives late usage time to arrive, so that it needs no correction.
    let close =
        Close { unusual: Some(unusual), ..Close::until(local_time::date(connection, now - settings.delay)?) };
    close.run(connection, setup.database.as_ref(), now, &ProgressBar::hidden()).map(drop)
}

pub fn run_for_staff(
    connection: &mut PgConnection,
    setup: &Setup,
    until: NaiveDate,
    now: Instant,
) -> Result<()> {
    // This job may have been restored from a backup, so it does not confirm that invoice numbers can carry on.
    if numbers::is_waiting_for_staff(connection)? {
        return Ok(());
    }
    Close::until(until).run(connection, setup.database.as_ref(), now, &ProgressBar::hidden()).map(drop)
}
