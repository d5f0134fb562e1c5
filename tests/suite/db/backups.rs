//! Backing up and restoring, with whole and with damaged files.

use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;

use flate2::read::GzDecoder;
use flate2::write::GzEncoder;

use crate::db::releases;
use crate::harness::{ANA, Api, Database, Tarifa, assert_refused, succeeded, text};

pub fn backup_of(tarifa: &Tarifa) -> Vec<u8> {
    let output = tarifa.attempt("backup -", "");
    assert!(output.status.success(), "{}", text(&output.stderr));
    output.stdout
}

pub fn unzipped(backup: &[u8]) -> String {
    let mut sql = String::new();
    GzDecoder::new(backup).read_to_string(&mut sql).unwrap();
    sql
}

fn zipped(sql: &str) -> Vec<u8> {
    let mut file = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    file.write_all(sql.as_bytes()).unwrap();
    file.finish().unwrap()
}

fn every_report(tarifa: &Tarifa) -> Vec<String> {
    let names = tarifa.rows("SELECT viewname FROM pg_views WHERE schemaname = 'reports' ORDER BY 1");
    names.iter().map(|name| tarifa.run(&format!("report {name} --format csv"))).collect()
}

/// As on a managed server: the role owns its database, and is no superuser.
fn of_an_ordinary_role() -> Tarifa {
    let tarifa = Tarifa::on(Database::blank());
    let name = &tarifa.database.name;
    tarifa.database.execute(&format!(
        "CREATE ROLE {name} LOGIN CREATEROLE; ALTER DATABASE {name} OWNER TO {name}; CREATE EXTENSION btree_gist"
    ));
    tarifa.set("DATABASE_URL", &format!("{} user={name}", tarifa.database.address));
    tarifa
}

#[test]
fn a_restored_installation_has_every_report_and_key_and_carries_on() {
    let old = releases::restored(&releases::all()[0]);
    old.database.execute("CREATE VIEW reports.own AS SELECT sum(total) AS sold FROM reports.invoices");
    old.import("payments", "reference,received_on,amount\nCOMMENT ON EXTENSION,2026-12-01,1");
    let number = old.rows("SELECT max(number) FROM invoices").remove(0);
    let (evidence, key) = (old.evidence(&number), old.run("keys create platform --scope read"));
    let file = old.data_dir.path().join("all.sql.gz");
    old.run(&format!("backup {}", file.display()));
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o077, 0);

    let new = of_an_ordinary_role();
    new.set_clock(&old.now().to_rfc3339());
    new.run(&format!("restore {}", file.display()));
    let reports = every_report(&new);
    assert!(reports.len() > 30);
    assert_eq!(reports, every_report(&old));
    assert_eq!(new.evidence(&number), evidence);
    succeeded(new.verify(&evidence, &format!("--key {}", new.public_key())));
    assert_eq!(new.run("sql 'TABLE own'"), old.run("sql 'TABLE own'"));

    for tarifa in [&old, &new] {
        tarifa.set_clock("2027-01-02T00:00:00Z");
    }
    let issued = new.close("2027-01-01");
    assert!(issued.contains("INV-2027-000001"));
    assert_eq!(issued, old.close("2027-01-01"));
    assert_eq!(Api::with_key(&new.serve(), key.trim()).get("/clients").status, 200);
}

#[test]
fn a_database_that_was_only_set_up_is_restored_into_and_one_with_data_is_not() {
    let (backup, new) = (backup_of(&Tarifa::new()), Tarifa::empty());
    new.run("sql 'TABLE invoices'");
    new.run("jobs run");
    succeeded(new.attempt("restore -", &backup));
    assert!(new.run("sql 'TABLE clients'").contains(ANA));

    new.invoice("10");
    assert_refused(new.attempt("restore -", &backup), "this database holds data");
    assert_eq!(new.documents().len(), 1);

    let foreign = Tarifa::on(Database::blank());
    foreign.database.execute("CREATE TABLE jobs AS SELECT 1 AS id");
    assert_refused(foreign.attempt("restore -", &backup), "holds data, in jobs");
}

#[test]
fn a_damaged_or_newer_backup_changes_nothing() {
    let (backup, new) = (backup_of(&Tarifa::new()), Tarifa::empty());
    let (sql, middle) = (unzipped(&backup), backup.len() / 2);
    let mut flipped = backup.clone();
    flipped[middle] ^= 1;
    let first_table = "SELECT 'users'::regclass::oid";
    let before = new.rows(first_table);
    for (file, expected) in [
        (backup[..middle].to_vec(), "damaged or cut short"),
        (flipped, "damaged or cut short"),
        (zipped(&sql[..sql.find("CREATE TRIGGER").unwrap()]), "its last line is missing"),
        (zipped(&sql.replace("Ana Reis", "")), "label_is_short_text"),
        (zipped(&sql.replace("\n0001\t", "\n9999\t")), "from a newer Tarifa"),
        (b"email,name\n".to_vec(), "not a file from `tarifa backup`"),
        (Vec::new(), "not a file from `tarifa backup`"),
    ] {
        assert_refused(new.attempt("restore -", file), expected);
    }
    assert_eq!(new.rows(first_table), before);
}

#[test]
fn a_backup_that_fails_leaves_the_last_one_and_never_sets_a_database_up() {
    let tarifa = Tarifa::on(Database::blank());
    let file = tarifa.data_dir.path().join("last.sql.gz");
    std::fs::write(&file, "the last one").unwrap();
    tarifa.refuses(&format!("backup {}", file.display()), "", "nothing to back up");
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "the last one");
    assert_eq!(std::fs::read_dir(tarifa.data_dir.path()).unwrap().count(), 1);
    assert_eq!(tarifa.rows("SELECT count(*) FROM pg_tables WHERE schemaname = 'public'"), ["0"]);

    tarifa.run("report invoices");
    tarifa.refuses(&format!("backup {}", file.display()), "", "nothing to back up");
}

pub fn restored_from(backup: &[u8], original: &Tarifa) -> Tarifa {
    let tarifa = original.beside(Database::blank());
    succeeded(tarifa.attempt("restore -", backup));
    tarifa
}

#[test]
fn after_a_restore_the_schedule_waits_for_staff_who_can_skip_numbers() {
    let original = Tarifa::new();
    original.set("TARIFA_AUTO_CLOSE", "on");
    original.add_storage("disk", ANA, "2026-11-01", "10");
    original.invoice("5");
    let tarifa = restored_from(&backup_of(&original), &original);
    tarifa.run("jobs run");
    assert_eq!(tarifa.documents().len(), 1);

    tarifa.refuses("next-number 2 --reason Lost", "", "nothing to skip");
    tarifa.run("next-number 8 --reason 'Issued after the backup'");
    tarifa.run("confirm-restore");
    tarifa.run("jobs run");
    assert_eq!(tarifa.documents()[1..], ["INV-2026-000008 2026-12-01 10.00"]);
    assert_eq!(
        tarifa.rows("SELECT first_number, last_number, reason FROM reports.skipped_numbers"),
        ["INV-2026-000002 INV-2026-000007 Issued after the backup"]
    );
    tarifa.import("payments", "reference,received_on,amount,text\nB1,2026-12-01,10,INV-2026-000002");
    assert_eq!(tarifa.rows("SELECT reference FROM reports.suspense"), ["B1"]);
    tarifa.refuses("credit INV-2026-000002 --all --reason Wrong", "", "INV-2026-000002");
    assert!(!tarifa.run("check").contains("BROKEN"));
}

#[test]
fn a_whole_backup_succeeds_though_the_database_cannot_log_it() {
    let tarifa = Tarifa::new();
    tarifa.database.execute(
        "CREATE FUNCTION fill_disk() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
        CREATE TRIGGER full_disk BEFORE INSERT ON audit_log EXECUTE FUNCTION fill_disk()",
    );
    let output = tarifa.attempt("backup -", "");
    assert!(text(&output.stderr).contains("warning: the backup is not in the audit log"));
    assert!(output.status.success() && unzipped(&output.stdout).ends_with("End of the Tarifa backup\n"));
}
