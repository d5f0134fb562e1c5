//! Calling off what is scheduled, and moving the start of an agreement. A file can only add to the catalog.

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use diesel::sql_types::{Nullable, Text, Timestamptz};

use super::agreement_terms::Terms;
use super::{Applying, Change, numbers, promotions, seller, tax};
use crate::db::schema::{agreement_versions as versions, agreements};
use crate::db::{self, TextRow, folded};
use crate::domain::clients::billed_terms::Guard;
use crate::domain::clients::invoicing;
use crate::values::clock::Instant;
use crate::values::error::{Error, Result, refusal, refuse};
use crate::values::refusal::Refusal;

impl<'a> Applying<'a> {
    /// For a change that comes from no file.
    fn by_hand(connection: &'a mut PgConnection, effective_from: Instant, now: Instant) -> Self {
        Self { connection, effective_from, is_backdated: false, draft_until: None, now, changes: Vec::new() }
    }
}

/// Each change has the price that was scheduled as `before`, and the one that stays as `after`.
pub fn call_off(
    connection: &mut PgConnection,
    from: Instant,
    item: Option<&str>,
    path: Option<&str>,
) -> Result<Vec<Change>> {
    db::advisory_lock(connection, "catalog")?;
    let guard = Guard::before(connection, from, None)?;
    let of_others = match (path, path.and_then(|path| path.strip_prefix("vat."))) {
        (None, _) => None,
        (_, Some(country)) => Some(tax::call_off(connection, from, country)?),
        (Some("seller"), _) => Some(seller::call_off(connection, from)?),
        (Some("numbers"), _) => Some(numbers::call_off(connection, from)?),
        (Some(path), _) => promotions::call_off(connection, from, path)?,
    };
    let mut changes = match of_others {
        Some(changes) => changes,
        None => diesel::sql_query("SELECT * FROM catalog.call_off($1, $2, $3)")
            .bind::<Timestamptz, _>(from)
            .bind::<Nullable<Text>, _>(item)
            .bind::<Nullable<Text>, _>(path)
            .load(connection)?,
    };
    if changes.is_empty() {
        refuse!(NothingScheduled { at: from });
    }
    connection.batch_execute("SELECT renew_price_sheets()")?;
    // A policy that is scheduled too may need one of these prices.
    let faults = diesel::sql_query("SELECT cause AS text FROM catalog.faults($1) LIMIT 1")
        .bind::<Timestamptz, _>(from);
    if let Some(TextRow { text }) = faults.get_result(connection).optional()? {
        refuse!(BadCatalog, "without these prices the catalog would be incomplete: {text}");
    }
    guard.check(connection)?;
    // A file also stores the values that it only repeats, and calling those off changes nothing.
    changes.retain(|change| change.before.as_ref() != Some(&change.after));
    Ok(changes)
}

/// What is left after a call-off must pass the checks that a file would. A call-off that a file replaces skips this.
pub fn check_what_is_left(connection: &mut PgConnection, from: Instant, now: Instant) -> Result<()> {
    numbers::require_no_overlap(connection, now)?;
    invoicing::require_details(connection, None, from.max(now))
}

fn agreement_id(connection: &mut PgConnection, name: &str) -> Result<i32> {
    let named = agreements::table.filter(folded(agreements::name).eq(folded(name))).select(agreements::id);
    named.first(connection).optional()?.ok_or_else(|| refusal!(UnknownAgreement { name: name.into() }))
}

/// Removes the version of an agreement that was to begin at this instant. Any version before it carries on.
pub fn call_off_agreement(
    connection: &mut PgConnection,
    name: &str,
    from: Instant,
    now: Instant,
) -> Result<Change> {
    db::advisory_lock(connection, "catalog")?;
    let id = agreement_id(connection, name)?;
    let guard = Guard::before(connection, from, None)?;
    if diesel::delete(versions::table.find((id, from))).execute(connection)? == 0 {
        refuse!(NothingScheduled { at: from });
    }
    let mut applying = Applying::by_hand(connection, from, now);
    applying.compare_agreements()?;
    let before = Some(applying.local_text(from)?);
    guard.check(connection)?;
    Ok(Change::new(format!("agreements.{name}.from"), before, "none".into()))
}

/// The agreement begins with the terms that it would have had at its new start, or else with its first.
pub fn move_agreement(
    connection: &mut PgConnection,
    name: &str,
    start: Instant,
    now: Instant,
) -> Result<Change> {
    db::advisory_lock(connection, "catalog")?;
    let id = agreement_id(connection, name)?;
    let own = versions::table.filter(versions::agreement_id.eq(id));
    let history: Vec<(Instant, Terms)> = own
        .order(versions::valid_from)
        .select((versions::valid_from, Terms::as_select()))
        .load(connection)?;
    let &(old_start, _) = history.first().ok_or_else(|| refusal!(UnknownAgreement { name: name.into() }))?;
    let (moved_from, terms) = history.iter().rfind(|(from, _)| *from <= start).unwrap_or(&history[0]);
    if terms.until.is_some_and(|until| until <= start) {
        return Err(Error::invalid("from", Refusal::EndsBeforeItStarts));
    }

    let guard = Guard::before(connection, start.min(old_start), None)?;
    let mut applying = Applying::by_hand(connection, start, now);
    let (before, after) = (Some(applying.local_text(old_start)?), applying.local_text(start)?);
    if start != old_start {
        let covered = applying.stored_parties(id, *moved_from)?;
        let replaced = own.filter(versions::valid_from.le(moved_from));
        diesel::delete(replaced).execute(applying.connection)?;
        applying.store_agreement(id, start, terms.clone(), &covered)?;
        applying.compare_agreements()?;
    }
    guard.check(connection)?;
    Ok(Change::new(format!("agreements.{name}.from"), before, after))
}
