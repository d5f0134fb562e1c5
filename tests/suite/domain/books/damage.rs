//! Data that the faults of release 0.1.0 damaged is mended by the upgrade, or named by `tarifa check`.

use crate::db::releases::as_it_was;
use crate::harness::{Tarifa, project_path, succeeded, text};

/// That release's demo, changed through its own functions and tables. The next command upgrades it.
fn damaged_by(statements: &str) -> Tarifa {
    let tarifa = as_it_was(&project_path("tests/releases/0.1.0"));
    tarifa.database.execute(&format!(
        "BEGIN;
        INSERT INTO users (id, email) VALUES (99, 'old@example.com');
        INSERT INTO clients (id, name) VALUES (99, 'Old');
        INSERT INTO tax_statuses (client_id, valid_from, country) VALUES (99, '-infinity', 'PT');
        {statements};
        COMMIT"
    ));
    tarifa
}

/// `tarifa check` names each fault, and once its mend has run, names none.
#[track_caller]
fn assert_named_until_mended(tarifa: &Tarifa, faults: &[&str], mend: impl FnOnce()) {
    let report = || text(&tarifa.attempt("check --since 2026-12-15", "").stdout);
    let before = report();
    mend();
    let after = report();
    for fault in faults {
        assert!(before.contains(fault), "{fault} is not in:\n{before}");
        assert!(!after.contains(fault), "{fault} is still in:\n{after}");
    }
}

fn receipt(reference: &str, day: &str, amount: &str) -> String {
    format!(
        "INSERT INTO bank_receipts (reference, received_on, amount) VALUES ('{reference}', '{day}', {amount});
        SELECT ledger.post(ledger.entry(
            0, '{day}', 'receipt', '{reference}', 'Bank receipt', 'assets:bank', 'liabilities:suspense', {amount}
        ))"
    )
}

const WRITTEN_OFF: &str =
    "SELECT ledger.write_off(99, billing.charge_once(99, 10, 'Work', '2026-12-19'), 'Lost', '2026-12-19')";

#[test]
fn a_sound_release_has_nothing_to_mend() {
    let report = damaged_by("SELECT").run("check");
    let others = report.lines().filter(|line| line.starts_with("LOOK") && !line.contains("job is late"));
    assert_eq!(others.count(), 0, "{report}");
}

#[test]
fn imported_staff_passwords_and_impossible_details_are_named() {
    let tarifa = damaged_by(
        "UPDATE users SET password_hash = '$2y$04$' || repeat('a', 53) WHERE email = 'admin@example.com';
        UPDATE users SET email = 'a..b@example.com' WHERE id = 4;
        UPDATE tax_statuses SET vat_id = 'banana' WHERE client_id = 99",
    );
    let faults = ["admin@example.com has an imported password", "a..b@example.com", "the VAT id banana"];
    assert_named_until_mended(&tarifa, &faults, || {
        succeeded(tarifa.attempt("password set admin@example.com", "Another-passw0rd"));
        tarifa
            .database
            .execute("UPDATE users SET email = 'a.b@example.com' WHERE email = 'a..b@example.com'");
        tarifa.run("client tax old@example.com --vat-id PT999999990");
    });
}

#[test]
fn records_that_are_dated_ahead_are_named() {
    let tarifa = damaged_by(&format!(
        "{};
        SELECT payments.match('B1', 99, '{{}}', '2026-12-19');
        INSERT INTO imported_sessions (client_id, service_id, opened_at, closed_at)
        VALUES (3, 6, '2062-06-01T00:00Z', '2062-06-02T00:00Z');
        INSERT INTO transfers (client_id, service_id, id, at, direction, bytes)
        VALUES (3, 7, 'ahead', '2062-06-01T00:00Z', 'read', 1);
        INSERT INTO outages (id, starts_at, ends_at, city_id) VALUES ('dark', '2062-06-01', '2062-06-02', 6)",
        receipt("B1", "2062-06-01", "5.00")
    ));
    tarifa.refuses("check --since 2026-12-15", "", "the check found 4 faults");
    let faults = ["the receipt B1 is dated 2062-06-01", "session of training", "transfer ahead of datasets"];
    assert_named_until_mended(&tarifa, &faults, || {
        tarifa.run("payment void B1 --reason Mistyped");
        tarifa.run("void session training 2062-06-01T00:00:00Z --reason Mistyped");
        tarifa.run("void transfer datasets ahead --reason Mistyped");
    });
}

#[test]
fn a_write_off_that_reopened_is_named() {
    let tarifa = damaged_by(&format!(
        "{WRITTEN_OFF};
        SELECT ledger.post(ledger.entry(
            99, '2026-12-19', 'write_off', number, 'Reopened', 'assets:receivable', 'expenses:bad-debts', 5,
            invoice => number
        ))
        FROM invoices WHERE client_id = 99"
    ));
    let number = tarifa.rows("SELECT number FROM invoices WHERE client_id = 99").remove(0);
    assert_named_until_mended(&tarifa, &[&format!("{number} was written off, and 5.00 is due")], || {
        tarifa.run(&format!("write-off {number} --reason Lost"));
    });
}

#[test]
fn a_payment_that_recovered_no_bad_debt_is_named() {
    let tarifa = damaged_by(&format!(
        "{WRITTEN_OFF}; {}; SELECT payments.match('B1', 99, '{{}}', '2026-12-19')",
        receipt("B1", "2026-12-19", "12.30")
    ));
    assert_named_until_mended(&tarifa, &["12.30 of credit after the receipt B1"], || {
        tarifa.run("payment unmatch B1 --reason Recovery");
        tarifa.run("payment match B1 old@example.com");
    });
    assert_eq!(
        tarifa.rows("SELECT balance FROM reports.balances WHERE client = 'old@example.com'"),
        ["0.00"]
    );
}

#[test]
fn an_item_that_was_backdated_for_nothing_is_named() {
    let tarifa = damaged_by(
        "INSERT INTO catalog_items (id, section, exists_from) VALUES (99, 'cities', '2026-12-18T00:00Z');
        INSERT INTO cities (id, name, country) VALUES (99, 'Faro', 'PT');
        INSERT INTO prices (item_id, section, term, valid_from, value)
        VALUES (99, 'cities', 'regional_fee', '2027-01-01', 4)",
    );
    assert_named_until_mended(&tarifa, &["Faro in cities exists from 2026-12-18"], || {
        tarifa.apply("effective_from: 2026-12-18T00:00:00Z\ncities: {Faro: {regional_fee: 4}}");
    });
}

#[test]
fn what_only_a_person_can_judge_is_named_and_fails_no_check() {
    let tarifa = damaged_by(&format!(
        "{};
        SELECT billing.credit(3, 'INV-2026-000002', NULL, 1, 'Goodwill', '2026-12-19');
        INSERT INTO service_refs (service_id, client_id, ref) VALUES (99, 99, 'machine');
        INSERT INTO services (client_id, id, kind, city_id, started_at) VALUES (99, 99, 'vps', 7, '2026-12-19');
        SELECT import.store_configurations(ARRAY[ROW(
            99, 99, 'vps', '2026-12-19', import.configuration_of('{{\"plan\": \"small\"}}')
        )::import.new_configuration]);
        SELECT billing.invoice_order(99, 99, '2026-12-19');
        INSERT INTO agreement_versions (agreement_id, valid_from, discount_percent) VALUES (1, '2026-12-18', 30);
        INSERT INTO agreement_parties VALUES (1, '2026-12-18', 2, 99);
        INSERT INTO cancellations (client_id, service_id, cancelled_at) VALUES (99, 99, '2026-12-19T10:00Z');
        INSERT INTO nova_messages (machine, id, event_type, at, project, created_at, has_launched, flavor, is_running)
        VALUES ('machine', '1', 'instance.exists', '2026-12-20', 'p', '2026-12-19', true, '{{}}', true);
        SELECT billing.charge_once(99, 10, 'Work', '2027-12-19')",
        receipt("NOTPROVIDED", "2026-12-19", "12.30")
    ));
    let report = tarifa.run("check --since 2026-12-15");
    for fault in [
        "others like the receipt NOTPROVIDED of 2026-12-19 may be missing",
        "credits 142.18 before VAT for line 1 of INV-2026-000002, which cost 135.07",
        "the term of machine from 2026-12-19 is billed at",
        "machine is cancelled from",
        "INV-2027-000001 is dated 2027-12-19",
    ] {
        assert!(report.contains(fault), "{fault} is not in:\n{report}");
    }
}

#[test]
fn credit_that_lapsed_as_an_account_closed_is_given_back() {
    let tarifa = damaged_by(
        "SELECT ledger.post(ledger.entry(
            99, '2026-12-01', 'opening', 'OPENING-99', 'Opening balance',
            'equity:opening-balances', 'liabilities:client-credit', 25
        ));
        SELECT ledger.lapse_all(99, true, '2026-12-02');
        UPDATE clients SET closing_since = '2026-12-02', closed_at = '2026-12-02' WHERE id = 99",
    );
    assert!(tarifa.run("client close old@example.com").contains("waits for staff to refund its credit"));
    assert!(tarifa.run("payment refund old@example.com --reason Owed").contains("25.00"));
}
