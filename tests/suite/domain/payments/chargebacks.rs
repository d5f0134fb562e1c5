//! Chargebacks, which Stripe calls disputes.

use serde_json::json;

use super::cards::{notify, paid_invoice};
use crate::harness::ANA;

#[test]
fn a_chargeback_reopens_the_invoice_books_its_fee_and_stops_charging() {
    let (tarifa, stripe, charge) = paid_invoice();
    let withdrawal = json!({ "id": "txn_out", "amount": -4000, "fee": 1500 });
    let dispute = stripe.dispute(&charge, "under_review", json!([withdrawal]));
    notify(
        &tarifa,
        &[("charge.dispute.created", dispute.clone()), ("charge.dispute.funds_withdrawn", dispute.clone())],
    );
    tarifa.pass_hours(48);
    tarifa.run("jobs run");
    assert_eq!(stripe.charged(), [4000]);
    assert_eq!(
        tarifa.accounts(),
        [
            "assets:gateway -15.80",
            "assets:receivable 40.00",
            "expenses:gateway-fees 15.80",
            "revenues:sales -40.00"
        ]
    );

    tarifa.run("write-off INV-2026-000001 --reason Lost");
    stripe.books().all("dp")[0]["balance_transactions"] =
        json!([withdrawal, { "id": "txn_in", "amount": 4000, "fee": 0 }]);
    notify(&tarifa, &[("charge.dispute.funds_reinstated", dispute)]);
    assert_eq!(tarifa.rows("SELECT charged_back, refunded FROM reports.payments"), ["0.00 0.00"]);
    assert_eq!((tarifa.amounts_due(), tarifa.balance()), (vec!["0.00".into()], "0.00".into()));
}

#[test]
fn a_small_adjustment_of_a_lost_chargeback_is_a_fee() {
    for (adjustment, fees) in [(50, "15.30"), (-50, "16.30")] {
        let (tarifa, stripe, charge) = paid_invoice();
        let moves = json!([
            { "id": "txn_out", "amount": -4000, "fee": 1500 },
            { "id": "txn_rate", "amount": adjustment, "fee": 0 },
        ]);
        let dispute = stripe.dispute(&charge, "lost", moves);
        notify(&tarifa, &vec![("charge.dispute.closed", dispute); 2]);
        assert_eq!(tarifa.rows("SELECT charged_back FROM reports.payments"), ["40.00"]);
        assert_eq!(
            tarifa.accounts()[1..3],
            ["assets:receivable 40.00".into(), format!("expenses:gateway-fees {fees}")]
        );
    }
}

#[test]
fn a_lost_chargeback_that_was_booked_as_won_is_corrected_by_its_next_news() {
    let (tarifa, stripe, charge) = paid_invoice();
    tarifa.database.execute(&format!(
        "SELECT payments.charge_back(id, '{charge}', 'txn_out', 40, now()),
            payments.charge_back(id, '{charge}', 'txn_rate', -40, now())
        FROM clients WHERE email = '{ANA}'"
    ));
    let moves =
        json!([{ "id": "txn_out", "amount": -4000, "fee": 0 }, { "id": "txn_rate", "amount": 50, "fee": 0 }]);
    notify(&tarifa, &[("charge.dispute.closed", stripe.dispute(&charge, "lost", moves))]);
    assert_eq!(tarifa.accounts()[..2], ["assets:gateway -0.30", "assets:receivable 40.00"]);
}
