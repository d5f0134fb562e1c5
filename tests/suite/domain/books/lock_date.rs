//! The lock date: what is posted late, and how a lock is moved.

use diesel::connection::SimpleConnection;

use crate::harness::{ANA, Tarifa, eventually, start, succeeded, text};

fn pay_on(tarifa: &Tarifa, reference: &str, day: &str) {
    tarifa.run(&format!("payment record {ANA} --reference {reference} --received-on {day} --amount 4"));
}

#[test]
fn a_late_payment_is_posted_on_the_first_open_day_with_its_true_date() {
    let tarifa = Tarifa::new();
    tarifa.invoice("10");
    tarifa.set_clock("2027-01-10T12:00:00Z");
    tarifa.run("books lock --until 2027-01-01");
    let handed_over = tarifa.run("report trial_balance --as-of 2026-12-31");

    pay_on(&tarifa, "late", "2026-12-30");
    assert_eq!(
        tarifa.rows("SELECT DISTINCT posted_on, true_date FROM reports.journal WHERE reference = 'late'"),
        ["2027-01-01 2026-12-30"]
    );
    assert_eq!(tarifa.rows("SELECT received_on FROM reports.payments"), ["2026-12-30"]);
    assert_eq!(tarifa.rows("SELECT date FROM ledger.settlements(1, 'INV-2026-000001')"), ["2026-12-30"]);
    assert_eq!(tarifa.run("report trial_balance --as-of 2026-12-31"), handed_over);
    assert!(tarifa.run("export journal").contains("2027-01-01=2026-12-30 (late)"));
}

#[test]
fn the_lock_moves_back_only_by_an_unlock_which_stays_on_record() {
    let tarifa = Tarifa::new();
    tarifa.refuses("books lock --until 2026-12-02", "", "only days that have ended");
    tarifa.refuses("books unlock --from 2026-11-01 --reason Audit", "", "not locked");
    (0..2).for_each(|_| drop(tarifa.run("books lock --until 2026-12-01")));
    tarifa.refuses("books lock --until 2026-11-01", "", "only an admin unlocks");
    tarifa.run("books unlock --from 2026-11-01 --reason Audit");

    pay_on(&tarifa, "open", "2026-11-05");
    pay_on(&tarifa, "locked", "2026-10-05");
    assert_eq!(tarifa.rows("SELECT posted_on FROM reports.statements"), ["2026-11-01", "2026-11-05"]);
    assert_eq!(
        tarifa.rows("SELECT locked_until, coalesce(reason, '-') FROM reports.book_locks"),
        ["2026-12-01 -", "2026-11-01 Audit"]
    );
}

#[test]
fn a_process_whose_clock_is_behind_issues_nothing_on_a_locked_day() {
    let tarifa = Tarifa::new();
    tarifa.run("books lock --until 2026-12-01");
    tarifa.set_clock("2026-11-30T23:59:00Z");
    tarifa.invoice("10");
    assert_eq!(tarifa.rows("SELECT issued_on FROM reports.invoices"), ["2026-12-01"]);
}

#[test]
fn a_lock_waits_for_a_posting_that_is_under_way() {
    let tarifa = Tarifa::new();
    let mut posting = tarifa.database.connect();
    posting
        .batch_execute("BEGIN; SELECT payments.receive(1, 'card', 'ch_1', 5, '2026-11-20', now())")
        .unwrap();
    let locking = start(&mut tarifa.command("books lock --until 2026-12-01"));
    let waiting = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'";
    eventually(|| tarifa.rows(waiting) == ["1"]);

    posting.batch_execute("COMMIT").unwrap();
    succeeded(locking.wait_with_output().unwrap());
    assert_eq!(tarifa.rows("SELECT balance FROM reports.balances_as_of('2026-11-30')"), ["5.00"]);
}

#[test]
fn a_sale_that_is_first_billed_for_a_locked_month_is_declared_when_it_is_issued() {
    let tarifa = Tarifa::new();
    tarifa.add_storage("early", ANA, "2026-11-01", "10");
    tarifa.close("2026-12-01");
    tarifa.run("books lock --until 2026-12-01");
    let filed = tarifa.run("books vat 2026-11 --by supply");

    tarifa.import("clients", "email,name,country\nbo@example.com,Bo,PT");
    tarifa.add_storage("late", "bo@example.com", "2026-11-01", "10");
    tarifa.close("2026-12-01");
    assert_eq!(tarifa.run("books vat 2026-11 --by supply"), filed);
    assert!(filed.contains("Total"));
    assert_eq!(tarifa.run("books vat 2026-12 --by supply").replace("2026-12", "2026-11"), filed);
}

#[test]
fn the_review_names_days_that_no_statement_reaches_and_an_import_warns_of_locked_ones() {
    let tarifa = Tarifa::new();
    tarifa.set_clock("2027-01-05T12:00:00Z");
    let (import, statement) = ("import payments - --accept-columns", "Booking date,Amount,Purpose");
    succeeded(tarifa.attempt(import, format!("{statement}\n2026-12-27,5,Rent")));
    assert!(tarifa.run("books review 2026-12").contains("no imported bank statement reaches: 4"));

    tarifa.run("books lock --until 2027-01-01");
    for file in
        [format!("{statement}\n2026-12-31,6,Rent"), "reference,received_on,amount\nB1,2026-12-31,7".into()]
    {
        let said = text(&tarifa.attempt(&format!("{import} --dry-run"), file).stderr);
        assert!(said.contains("locked days, which are posted on 2027-01-01: 1"), "{said}");
    }
}

#[test]
fn a_write_off_can_be_dated_back_into_any_open_day_since_the_invoice_last_changed() {
    let tarifa = Tarifa::new();
    let write_off = format!("write-off {} --reason Gone --on", tarifa.invoice("10"));
    tarifa.set_clock("2027-01-20T12:00:00Z");
    pay_on(&tarifa, "part", "2026-12-10");
    for day in ["2026-12-09", "2027-01-21"] {
        tarifa.refuses(&format!("{write_off} {day}"), "", "from 2026-12-10 to today");
    }
    tarifa.run(&format!("{write_off} 2026-12-31"));
    assert!(tarifa.run("report trial_balance --as-of 2026-12-31").contains("expenses:bad-debts"));
    assert!(!tarifa.run("check").contains("BROKEN"));
}
