//! The database refuses what the rules forbid, whoever writes the row.

use diesel::connection::SimpleConnection;
use diesel::result::Error;

use crate::domain::rating::cases::run_steps;

/// A preamble, and then blocks that each start with `-- trips NAME`, run on the closed `formulas` case.
const BREACHES: &str = include_str!("constraints.sql");

fn breaches() -> impl Iterator<Item = (&'static str, &'static str)> {
    BREACHES.split("-- trips ").skip(1).map(|block| block.split_once('\n').unwrap())
}

#[test]
fn each_breach_trips_its_constraint() {
    let tarifa = run_steps("formulas");
    let mut connection = tarifa.database.connect();
    connection.batch_execute(BREACHES.split("-- trips ").next().unwrap()).unwrap();
    let mut missed = Vec::new();
    for (rule, statements) in breaches() {
        let outcome = connection.batch_execute(&format!("BEGIN; {statements} SET CONSTRAINTS ALL IMMEDIATE"));
        if !matches!(&outcome, Err(Error::DatabaseError(_, details)) if details.constraint_name() == Some(rule))
        {
            missed.push(format!("{rule}: {outcome:?}"));
        }
        connection.batch_execute("ROLLBACK").unwrap();
    }
    assert!(missed.is_empty(), "{missed:#?}");
}

#[test]
fn every_named_constraint_and_guard_has_a_breach() {
    let rules = crate::harness::Tarifa::empty().rows(
        "SELECT conname FROM pg_constraint WHERE connamespace = 'public'::regnamespace AND contype NOT IN ('t', 'n')
        UNION SELECT tgname FROM pg_trigger WHERE NOT tgisinternal AND tgname !~ '^(stamp|mark_|rebuild_|follow_)'
        UNION SELECT indexrelid::regclass::text FROM pg_index JOIN pg_class ON pg_class.oid = indrelid
            WHERE indisunique AND relnamespace = 'public'::regnamespace",
    );
    let is_plain_key = |rule: &str| ["_pkey", "_fkey", "_key"].iter().any(|ending| rule.ends_with(ending));
    let is_tripped = |rule: &str| breaches().any(|(tripped, _)| tripped == rule);
    let untested: Vec<_> = rules.iter().filter(|rule| !is_plain_key(rule) && !is_tripped(rule)).collect();
    assert!(untested.is_empty(), "{untested:#?}");
}
