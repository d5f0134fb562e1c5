//! Data that the faults of release 0.1.0 damaged is mended by the upgrade, or named by `tarifa check`.

use std::path::Path;

use crate::harness::Tarifa;
use crate::releases::as_it_was;

/// That release's demo, changed through its own functions and tables. The next command upgrades it.
fn damaged_by(statements: &str) -> Tarifa {
    let tarifa = as_it_was(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/releases/0.1.0"));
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
