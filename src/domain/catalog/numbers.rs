//! Applies a catalog's patterns for the numbers of invoices and credit notes.

use std::sync::LazyLock;

use diesel::prelude::*;
use regex::Regex;

use super::{Applying, CatalogFile, Change};
use crate::db::TextRow;
use crate::db::rows::{query, rows};
use crate::db::schema::number_patterns;
use crate::values::clock::Instant;
use crate::values::error::{Result, refuse};

/// What holds while none is stated, as `sql/billing/numbers.sql` has it.
pub const USUAL_PATTERNS: [(&str, &str); 2] =
    [("invoices", "INV-{year}-{counter:6}"), ("credit_notes", "CN-{year}-{counter:6}")];
/// With nine digits, a number still fits the 35 characters that banks allow a reference.
const LONGEST_PREFIX: usize = 26;

rows! {
    struct Overlap {
        kind: String,
        pattern: String,
        other: String,
    }

    struct LaterStart {
        kind: String,
        next_number: String,
    }
}

/// What is wrong with this pattern, if anything.
fn fault(pattern: &str) -> Option<String> {
    static COUNTER: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\{counter(:[1-9])?\}$").expect("the pattern is valid"));
    let prefix = COUNTER.replace(pattern, "").replacen("{year}", "2000", 1);
    let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || "-/._ ".contains(letter);
    let cause = if !COUNTER.is_match(pattern) {
        "it must end in {counter}, or in {counter:4} for at least four digits (up to nine)"
    } else if !prefix.chars().all(is_allowed)
        || prefix.starts_with(|first: char| !first.is_ascii_alphanumeric())
    {
        "before the counter it can have {year} once, the letters A to Z and digits, \
         and between those - / . _ and spaces"
    } else if prefix.len() > LONGEST_PREFIX {
        return Some(format!("it can have {LONGEST_PREFIX} characters before the counter"));
    } else if prefix.to_uppercase().starts_with("OPENING-") {
        "numbers that start like this are kept for opening balances"
    } else {
        return None;
    };
    Some(cause.into())
}

fn pattern_at(connection: &mut PgConnection, kind: &str, at: Instant) -> Result<String> {
    let sql = "
        SELECT pattern AS text FROM billing.number_patterns
        WHERE kind = $1 AND valid_from <= $2 AND $2 < valid_until";
    Ok(query(sql).with(kind).with(at).one::<TextRow>(connection)?.text)
}

pub(super) fn require_no_overlap(connection: &mut PgConnection, now: Instant) -> Result<()> {
    let overlap = query("SELECT * FROM billing.overlapping_pattern($1)").with(now).optional(connection)?;
    if let Some(Overlap { kind, pattern, other }) = overlap {
        refuse!(
            BadCatalog,
            "numbers.{kind}: {pattern} and {other} could give numbers that look the same; \
                 let them start differently"
        );
    }
    Ok(())
}

/// Removes the patterns that were to hold from this instant.
pub(super) fn call_off(connection: &mut PgConnection, from: Instant) -> Result<Vec<Change>> {
    let removed = diesel::delete(number_patterns::table.filter(number_patterns::valid_from.eq(from)));
    let removed = removed.returning((number_patterns::kind, number_patterns::pattern));
    let mut changes = Vec::new();
    for (kind, pattern) in removed.get_results::<(String, String)>(connection)? {
        let stays = pattern_at(connection, &kind, from)?;
        changes.push(Change::called_off(format!("numbers.{kind}"), pattern, Some(stays)));
    }
    Ok(changes)
}

impl Applying<'_> {
    pub(super) fn numbers(&mut self, file: &CatalogFile) -> Result<()> {
        let Some(patterns) = file.numbers.as_ref().filter(|_| self.draft_until.is_none()) else {
            return Ok(());
        };
        for (kind, stated) in patterns {
            let (setting, after) = (format!("numbers.{kind}"), stated.text().to_owned());
            if USUAL_PATTERNS.iter().all(|(known, _)| known != kind) {
                return Err(stated.fault(&setting, "unknown key; `numbers` has: invoices, credit_notes"));
            } else if let Some(cause) = fault(&after) {
                return Err(stated.fault(&setting, &cause));
            }
            let before = pattern_at(self.connection, kind, self.effective_from)?;
            if self.note_stated(setting, Some(before), &after) {
                let pattern = number_patterns::pattern.eq(&after);
                diesel::insert_into(number_patterns::table)
                    .values((
                        number_patterns::kind.eq(kind),
                        number_patterns::valid_from.eq(self.effective_from),
                        pattern,
                    ))
                    .on_conflict((number_patterns::kind, number_patterns::valid_from))
                    .do_update()
                    .set(pattern)
                    .execute(self.connection)?;
            }
        }

        require_no_overlap(self.connection, self.now)?;
        let later = query("SELECT * FROM billing.start_after_carried_over($1)")
            .with(self.now)
            .all(self.connection)?;
        for LaterStart { kind, next_number } in later {
            self.note(&format!("numbers.{kind}.next_number"), None, &next_number);
        }
        Ok(())
    }
}
