//! `tarifa check`, on sound books and on books that someone changed behind the guards.

use crate::domain::payments::cards::with_card;
use crate::harness::{ANA, Tarifa, event, text};

/// March is closed and paid by card. A later invoice of 40.00 has a bank payment of 5.00.
fn sound() -> Tarifa {
    let (tarifa, _stripe) = with_card("EUR");
    tarifa
        .import("services", &format!("ref,client,kind,city,started_at\nbox,{ANA},metered,Porto,2026-03-01"));
    tarifa.apply("effective_from: 2026-01-01\nmeters: {calls: {kind: counter, price: 1}}");
    tarifa.send(&[event("a", "calls", "box", "2026-03-02T00:00", r#"{"value": 7}"#)]);
    tarifa.close("2026-04-01");
    tarifa.run("jobs run");
    tarifa.invoice("40");
    tarifa.pay("T1", "5");
    tarifa
}

#[test]
fn usage_that_awaits_its_correction_is_no_fault() {
    let tarifa = sound();
    tarifa.send(&[event("late", "calls", "box", "2026-03-03T00:00", r#"{"value": 2}"#)]);
    assert!(tarifa.run("check").lines().all(|line| line.starts_with("holds")));
    tarifa.database.execute("DELETE FROM late_marks");
    let report = text(&tarifa.attempt("check", "").stdout);
    assert!(report.contains("calls of box from 2026-03-01 is billed 2.00 too low"), "{report}");
}

#[test]
fn each_rule_finds_its_own_damage() {
    let tarifa = sound();
    for (table, change, undo, fault) in [
        ("invoice_series", "last_counter = 3", "last_counter = 2", "INV-2026- runs from 1 to 3, but has 2"),
        ("invoice_lines", "amount = amount + 1", "amount = amount - 1", "is not the sum of its lines"),
        (
            "invoice_lines",
            "invoice = 'x' || invoice",
            "invoice = ltrim(invoice, 'x')",
            "xINV-2026-000001 is not",
        ),
        (
            "ledger_entries",
            "amount = amount * 2",
            "amount = amount / 2",
            "INV-2026-000001 is for 7.00, but 14",
        ),
        ("open_invoices", "amount_due = 30", "amount_due = 35", "assets:receivable is off by 5"),
        (
            "payments",
            "amount = amount + 1",
            "amount = amount - 1",
            "the payment T1 is posted with a difference",
        ),
        (
            "charge_attempts",
            "charge_id = 'x' || charge_id",
            "charge_id = ltrim(charge_id, 'x')",
            "and 0 payments",
        ),
        ("daily_sums", "total = 9", "total = 7", "the sum of box for the day from 2026-03-02 is off by 2"),
        ("events", "value = 8", "value = 7", "INV-2026-000001: "),
    ] {
        let update = |assignment| {
            let unguarded = "SET session_replication_role = replica";
            tarifa.database.execute(&format!("{unguarded}; UPDATE {table} SET {assignment}"));
        };
        update(change);
        let outcome = tarifa.attempt("check", "");
        assert!(text(&outcome.stdout).contains(fault), "{table}: {}", text(&outcome.stdout));
        assert_eq!(outcome.status.code(), Some(1));
        update(undo);
    }
    tarifa.run("check");
}
