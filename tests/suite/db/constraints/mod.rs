//! The database refuses what the rules forbid, whoever writes the row.
//!
//! The SQL files beside this one hold breaches: statements that must be refused, each under a line `-- trips RULE`.
//! Each runs on the case `formulas`, and is rolled back. There, client 1 has the services 1 (a VPS), 2 (an APP) and
//! 3 (storage), closed until 2026-04-01.

use diesel::connection::SimpleConnection;
use diesel::result::Error;

use crate::domain::rating::cases::run_steps;
use crate::harness::{Tarifa, files_in, project_path};

/// Each breach's rule and statements.
fn breaches() -> Vec<(String, String)> {
    let mut files = files_in(project_path("tests/suite/db/constraints"), "sql");
    files.sort();
    let mut breaches = Vec::new();
    for file in files {
        let text = std::fs::read_to_string(file).unwrap();
        for block in text.split("-- trips ").skip(1) {
            let (rule, statements) = block.split_once('\n').unwrap();
            breaches.push((rule.to_owned(), statements.to_owned()));
        }
    }
    breaches
}

#[test]
fn each_breach_trips_its_constraint() {
    let tarifa = run_steps("formulas");
    let mut connection = tarifa.database.connect();
    connection.batch_execute(include_str!("procedures.sql")).unwrap();
    let mut missed = Vec::new();
    for (rule, statements) in breaches() {
        let outcome = connection.batch_execute(&format!("BEGIN; {statements} SET CONSTRAINTS ALL IMMEDIATE"));
        if !matches!(&outcome, Err(Error::DatabaseError(_, details)) if details.constraint_name() == Some(rule.as_str()))
        {
            missed.push(format!("{rule}: {outcome:?}"));
        }
        connection.batch_execute("ROLLBACK").unwrap();
    }
    assert!(missed.is_empty(), "{missed:#?}");
}

#[test]
fn every_named_constraint_and_guard_has_a_breach() {
    let rules = Tarifa::empty().rows(
        "SELECT conname FROM pg_constraint WHERE connamespace = 'public'::regnamespace AND contype NOT IN ('t', 'n')
        UNION SELECT tgname FROM pg_trigger WHERE NOT tgisinternal AND tgname !~ '^(stamp|mark_|rebuild_|follow_)'
        UNION SELECT indexrelid::regclass::text FROM pg_index JOIN pg_class ON pg_class.oid = indrelid
            WHERE indisunique AND relnamespace = 'public'::regnamespace",
    );
    let is_plain_key = |rule: &str| ["_pkey", "_fkey", "_key"].iter().any(|ending| rule.ends_with(ending));
    let breaches = breaches();
    let is_tripped = |rule: &str| breaches.iter().any(|(tripped, _)| tripped == rule);
    let untested: Vec<_> = rules.iter().filter(|rule| !is_plain_key(rule) && !is_tripped(rule)).collect();
    assert!(untested.is_empty(), "{untested:#?}");
}
