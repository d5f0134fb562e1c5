//! Charges that take no money: whose fault it is, who is told, and what is tried next.

use serde_json::json;

use crate::domain::payments::cards::{notify, with_card};
use crate::harness::{ANA, Tarifa};

fn attempts(tarifa: &Tarifa) -> Vec<String> {
    tarifa.rows("SELECT state FROM reports.charge_attempts")
}

#[test]
fn a_refusal_about_the_sellers_account_fails_a_job_and_costs_the_client_nothing() {
    let (tarifa, stripe) = with_card("EUR");
    tarifa.set("TARIFA_RETRY_DAYS", "never");
    stripe.books().refusal = Some("account_invalid");
    tarifa.invoice("40");
    for _ in 0..3 {
        tarifa.refuses("jobs run", "", "account_invalid");
        tarifa.pass_hours(2);
    }
    assert_eq!(tarifa.rows("SELECT task ->> 'job' FROM jobs WHERE has_failed"), ["collect"]);
    assert_eq!(tarifa.mail().len(), 1, "only the invoice is mailed");

    stripe.books().refusal = None;
    tarifa.run("jobs run");
    assert_eq!((stripe.charged(), tarifa.rows("TABLE jobs").len()), (vec![4000], 0));
}

#[test]
fn a_stolen_card_gets_one_attempt_until_its_bank_replaces_it() {
    let (tarifa, stripe) = with_card("EUR");
    stripe.books().decline = Some("stolen_card");
    for _ in 0..2 {
        tarifa.invoice("40");
        tarifa.run("jobs run");
        tarifa.pass_hours(48);
    }
    assert_eq!(attempts(&tarifa), ["failed"]);
    assert!(tarifa.mail()[1].contains("We will not try this card again"));

    stripe.books().decline = None;
    let card = stripe.change_card(|card| card["card"]["last4"] = json!("1881"));
    notify(&tarifa, &[("payment_method.automatically_updated", card)]);
    assert_eq!(tarifa.rows("SELECT last_four FROM credit_cards"), ["1881"]);
    tarifa.run("jobs run");
    assert_eq!(stripe.charged(), [8000]);
}

#[test]
fn a_detached_card_is_forgotten_with_or_without_its_notice() {
    for has_notice in [true, false] {
        let (tarifa, stripe) = with_card("EUR");
        let card = stripe.change_card(|card| card["customer"] = json!(null));
        if has_notice {
            notify(&tarifa, &[("payment_method.detached", card)]);
        }
        tarifa.invoice("40");
        assert_eq!(tarifa.attempt("jobs run", "").status.success(), has_notice);
        assert_eq!(
            tarifa.rows("SELECT pays_by, (SELECT count(*) FROM credit_cards) FROM clients"),
            ["bank 0"]
        );
        assert_eq!(tarifa.mail().iter().filter(|mail| mail.contains("no longer have your card")).count(), 1);
    }
}

#[test]
fn an_intent_that_waits_for_confirmation_is_cancelled_and_made_again() {
    let (tarifa, stripe) = with_card("EUR");
    stripe.books().next_status = Some("requires_confirmation");
    tarifa.invoice("40");
    tarifa.run(&format!("payment collect {ANA}"));
    assert_eq!(tarifa.new_subjects(), ["Invoice INV-2026-000001", "Receipt for €40.00"]);
    assert_eq!(stripe.books().all("pi")[0]["status"], "canceled");
    assert_eq!((stripe.charged(), tarifa.balance()), (vec![4000], "0.00".into()));
}
