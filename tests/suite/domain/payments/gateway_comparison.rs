//! What the gateway did is booked even where no notice of it comes, or a restore has undone it.

use serde_json::json;

use crate::db::backups::{backup_of, restored_from};
use crate::domain::payments::cards::{paid_invoice, with_card};
use crate::harness::fake_stripe::FakeStripe;
use crate::harness::{ANA, Tarifa, eventually};

#[test]
fn no_card_is_charged_again_after_a_restore() {
    let (original, stripe) = with_card("EUR");
    original.invoice("40");
    let backup = backup_of(&original);
    original.run("jobs run");

    let tarifa = restored_from(&backup, &original);
    let _server = tarifa.serve();
    eventually(|| tarifa.rows("SELECT count(*) FROM jobs WHERE task ->> 'job' = 'collect'") == ["0"]);
    assert_eq!((stripe.charged(), tarifa.balance()), (vec![4000], "0.00".into()));
    assert_eq!(tarifa.accounts(), original.accounts());
}

#[test]
fn a_restore_is_followed_by_a_comparison_and_repeats_no_refund() {
    let (original, stripe, charge) = paid_invoice();
    original.run("credit INV-2026-000001 --amount 15 --reason Outage");
    let (backup, refund) = (backup_of(&original), format!("payment refund {charge} --reason Asked"));
    original.run(&refund);
    original.run("jobs run");

    let tarifa = restored_from(&backup, &original);
    tarifa.run("jobs run");
    assert_eq!(tarifa.accounts(), original.accounts());

    let tarifa = restored_from(&backup, &original);
    tarifa.run(&refund);
    tarifa.refuses("jobs run", "", "money has gone back to the client another way");
    assert_eq!((stripe.books().all("re").len(), tarifa.accounts()), (1, original.accounts()));
}

#[test]
fn the_daily_comparison_finds_a_payment_a_refund_and_a_chargeback_without_notices() {
    let (tarifa, stripe, charge) = paid_invoice();
    let mut top_up = stripe.books().all("pi")[0].clone();
    top_up["metadata"]["tarifa_key"] = json!("another");
    let top_up = stripe.books().add("pi", top_up)["id"].clone();
    stripe.books().add(
        "re",
        json!({ "status": "succeeded", "amount": 500, "currency": "eur", "payment_intent": top_up }),
    );
    stripe.dispute(&charge, "needs_response", json!([{ "id": "txn_out", "amount": -4000, "fee": 1500 }]));

    let payments = "SELECT amount, refunded, charged_back FROM reports.payments";
    tarifa.run("jobs run");
    assert_eq!(tarifa.rows(payments), ["40.00 0.00 0.00"]);
    for _ in 0..2 {
        tarifa.pass_hours(24);
        tarifa.run("jobs run");
        assert_eq!(tarifa.rows(payments), ["40.00 0.00 40.00", "40.00 5.00 0.00"]);
    }
}

#[test]
fn a_payment_by_an_unknown_customer_fails_a_job_until_they_are_imported() {
    let (first, stripe, _) = paid_invoice();
    let customer = stripe.books().all("cus")[0]["id"].as_str().unwrap().to_owned();
    stripe.books().all("pi")[0]["created"] = json!(first.now().timestamp() - 7200);
    let import = |tarifa: &Tarifa| tarifa.import("cards", &format!("client,customer\n{ANA},{customer}"));

    // What was paid to another installation before this one began is not booked a second time.
    let tarifa = Tarifa::new();
    stripe.serve(&tarifa);
    import(&tarifa);
    tarifa.run("payment compare --since 2026-01-01");
    assert_eq!(tarifa.balance(), "0.00");

    let tarifa = Tarifa::new();
    stripe.serve(&tarifa);
    tarifa.import("clients", "email,name,country\nbo@example.com,Bo,PT");
    tarifa.run("client link bo@example.com");
    tarifa.refuses("jobs run", "", "who is no client's here");
    import(&tarifa);
    tarifa.run("jobs retry");
    tarifa.run("jobs run");
    assert_eq!(tarifa.balance(), "40.00");
}

#[test]
fn a_customer_whom_a_restore_lost_is_not_charged_again_once_imported() {
    let original = Tarifa::new();
    original.database.execute("UPDATE catalog_items SET added_at = '2020-01-01' WHERE isfinite(added_at)");
    original.invoice("40");
    let backup = backup_of(&original);
    let stripe = FakeStripe::serving(&original);
    stripe.add_card(&original);
    stripe.books().all("pi")[0]["created"] = json!(original.now().timestamp() - 7200);

    let tarifa = restored_from(&backup, &original);
    tarifa.refuses("payment compare", "", "who is no client's here");
    let customer = stripe.books().all("cus")[0]["id"].as_str().unwrap().to_owned();
    tarifa.import("cards", &format!("client,customer\n{ANA},{customer}"));
    tarifa.run("payment compare");
    tarifa.run("jobs run");
    assert_eq!((stripe.charged(), tarifa.balance()), (vec![4000], "0.00".into()));
}
