//! What each release stored, in `tests/releases`, opens whole. Those files never change.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use diesel::connection::SimpleConnection;

use crate::db::backups::unzipped;
use crate::harness::{Database, Tarifa, finish, succeeded};

/// As in `scripts/store-release`.
const STORED_AT: &str = "2026-12-20T12:00:00Z";

const SCHEMA: &str = "
    SELECT concat_ws(' ', table_name, column_name, udt_name, is_nullable, column_default)
    FROM information_schema.columns WHERE table_schema = 'public'
    UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
    UNION ALL SELECT conrelid::regclass || conname FROM pg_constraint
    WHERE connamespace = 'public'::regnamespace AND contype <> 'n'
    UNION ALL SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal
    UNION ALL SELECT proname || prosrc FROM pg_proc WHERE pronamespace = 'public'::regnamespace
    ORDER BY 1";

/// The first is 0.1.0.
pub fn all() -> Vec<PathBuf> {
    let folders = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/releases")).unwrap();
    let mut releases = Vec::from_iter(folders.map(|folder| folder.unwrap().path()));
    releases.sort();
    releases
}

pub fn restored(release: &Path) -> Tarifa {
    let tarifa = Tarifa::on(Database::blank());
    tarifa.set_clock(STORED_AT);
    succeeded(tarifa.attempt("restore -", fs::read(release.join("demo.sql.gz")).unwrap()));
    tarifa
}

/// Loaded by psql alone, so that it has that release's own views.
pub fn as_it_was(release: &Path) -> Tarifa {
    let tarifa = Tarifa::on(Database::blank());
    tarifa.set_clock(STORED_AT);
    let (sql, database) = (unzipped(&fs::read(release.join("demo.sql.gz")).unwrap()), &tarifa.database);
    let psql = &mut Command::new("psql");
    succeeded(finish(psql.args(["-qX", "-v", "ON_ERROR_STOP=1", "-d", &database.address]), sql.as_bytes()));
    database.execute(&format!("ALTER DATABASE {} SET tarifa.as_of = '{STORED_AT}'", database.name));
    tarifa
}

#[test]
fn an_upgrade_keeps_every_row_and_report_of_every_release() {
    for release in all() {
        let tarifa = as_it_was(&release);
        let queries = tarifa.rows(
            "SELECT format('SELECT %s FROM %I.%I', string_agg(quote_ident(column_name), ', '), table_schema, table_name)
            FROM information_schema.columns
            WHERE table_schema IN ('public', 'reports')
                AND table_name NOT IN ('installed_sql', '__diesel_schema_migrations')
                -- What is not issued yet may be worded anew.
                AND (table_name, column_name) <> ('unbilled_usage', 'working')
            GROUP BY table_schema, table_name",
        );
        let answers =
            || queries.iter().map(|query| tarifa.rows(&format!("{query} AS old ORDER BY old::text")));
        let before: Vec<_> = answers().collect();
        assert!(before.concat().len() > 1000);

        tarifa.database.execute("UPDATE installed_sql SET digest = 'of that release'");
        assert!(!tarifa.run("check").contains("BROKEN"));
        for ((query, before), after) in queries.iter().zip(before).zip(answers()) {
            // Later releases know more countries, accounts, and terms that a price can have.
            let lists = ["public.countries", "public.ledger_accounts", "public.price_terms"];
            let may_gain_rows = lists.iter().any(|list| query.ends_with(list));
            assert!(
                before == after || may_gain_rows && before.iter().all(|row| after.contains(row)),
                "{query}"
            );
        }
        let evidence = fs::read_to_string(release.join("evidence.json")).unwrap();
        succeeded(tarifa.verify(&evidence, &format!("--key {}", tarifa.public_key())));
        let stored: serde_json::Value = serde_json::from_str(&evidence).unwrap();
        assert!(tarifa.evidence(stored["document"]["number"].as_str().unwrap()) == evidence);

        let (upgraded, new) = (tarifa.rows(SCHEMA), Tarifa::empty().rows(SCHEMA));
        let unlike =
            |one: &[String], other: &[String]| one.iter().find(|part| !other.contains(part)).cloned();
        assert_eq!(
            unlike(&upgraded, &new).or(unlike(&new, &upgraded)),
            None,
            "a released migration was edited"
        );
    }
}

#[test]
fn every_route_of_every_release_is_still_served() {
    let routes = Tarifa::empty().run("routes");
    for release in all() {
        for route in fs::read_to_string(release.join("routes.txt")).unwrap().lines() {
            assert!(routes.lines().any(|served| served == route), "{route}");
        }
    }
}

#[test]
fn a_database_from_a_newer_release_is_refused_and_left_as_it_is() {
    for newer in [
        "INSERT INTO __diesel_schema_migrations VALUES ('9999')",
        "UPDATE installed_sql SET version = '10.0.0'",
    ] {
        let tarifa = Tarifa::empty();
        tarifa.database.execute(&format!("{newer}; UPDATE installed_sql SET digest = 'newer'"));
        let state =
            "SELECT digest, 'rating.periods'::regclass::oid, (SELECT count(*) FROM jobs) FROM installed_sql";
        let before = tarifa.rows(state);
        for command in ["report invoices", "serve --port 0", "keys create test --scope read"] {
            tarifa.refuses(command, "", "from a newer Tarifa");
        }
        assert_eq!(tarifa.rows(state), before);
    }
}

#[test]
fn an_upgrade_names_the_open_transaction_that_blocks_it_and_gives_up() {
    let tarifa = Tarifa::new();
    tarifa.database.execute("UPDATE installed_sql SET digest = 'of an earlier release'");
    let mut accountant = tarifa.database.connect();
    accountant.batch_execute("SET application_name = 'spreadsheet'; BEGIN; TABLE reports.invoices").unwrap();
    tarifa.refuses("serve --port 0", "", "(spreadsheet), idle in transaction since");
    drop(accountant);
    tarifa.run("report invoices");
}

#[test]
fn an_upgrade_never_takes_over_a_schema_that_someone_else_made() {
    let tarifa = as_it_was(&all()[0]);
    tarifa.database.execute("CREATE SCHEMA services; CREATE TABLE services.notes AS SELECT 'mine' AS note");
    tarifa.refuses("report invoices", "", "needs the schema name `services`");
    assert_eq!(tarifa.rows("TABLE services.notes"), ["mine"]);
}
