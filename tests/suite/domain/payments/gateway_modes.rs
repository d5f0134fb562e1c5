//! Stripe's test and live modes have customers, cards and payments of their own.

use serde_json::json;

use crate::domain::payments::cards::{paid_invoice, with_card};
use crate::harness::{ANA, PASSWORD, Tarifa, serve_with_password};

const CARDS: &str = "SELECT gateway, is_live FROM credit_cards";

fn use_key(tarifa: &Tarifa, key: &str) {
    tarifa.set("TARIFA_STRIPE_SECRET_KEY", key);
}

#[test]
fn after_going_live_a_client_gets_a_new_customer_and_no_test_card_is_charged() {
    let (tarifa, stripe, test_charge) = paid_invoice();
    use_key(&tarifa, "sk_live_1");
    stripe.books().all("cus")[0]["deleted"] = json!(true);
    tarifa.invoice("10");
    tarifa.refuses("jobs run", "", "made in test mode, and the key is for live mode");

    stripe.add_card(&tarifa);
    assert_eq!((stripe.books().all("cus").len(), tarifa.rows(CARDS)), (2, vec!["stripe true".into()]));
    assert_eq!(
        tarifa.rows("SELECT amount, gateway, mode FROM reports.payments"),
        ["40.00 stripe test", "10.00 stripe live"]
    );
    assert!(tarifa.run("check").contains(&test_charge));

    tarifa.run("credit INV-2026-000001 --all --reason Trial");
    tarifa.run(&format!("payment refund {test_charge} --reason Trial"));
    tarifa.refuses("jobs run", "", "made in test mode");
    assert!(stripe.books().all("re").is_empty());
}

#[test]
fn a_payment_page_also_replaces_a_customer_that_stripe_has_lost() {
    let (tarifa, stripe) = with_card("EUR");
    stripe.books().all("cus")[0]["deleted"] = json!(true);
    tarifa.run(&format!("client link {ANA} --pay 50"));
    stripe.complete_page();
    tarifa.pass_hours(1);
    tarifa.run("jobs run");
    assert_eq!(tarifa.balance(), "50.00");
}

#[test]
fn live_books_refuse_a_test_key_and_the_test_gateway() {
    let (tarifa, stripe) = with_card("EUR");
    use_key(&tarifa, "rk_live_1");
    stripe.add_card(&tarifa);
    use_key(&tarifa, "sk_test_1");
    tarifa.refuses(&format!("client link {ANA} --pay 50"), "", "a gateway in test mode is refused");

    tarifa.set("TARIFA_GATEWAY", "test");
    let site = serve_with_password(&tarifa, ANA);
    assert_eq!(site.signed_in(ANA, PASSWORD).get("/test-gateway").status, 503);
}

#[test]
fn a_client_is_not_shown_what_stripe_says_of_the_sellers_account() {
    let (tarifa, stripe) = with_card("EUR");
    stripe.books().refusal = Some("account_invalid");
    let site = serve_with_password(&tarifa, ANA);
    let page = site.signed_in(ANA, PASSWORD).fill_in("/account/billing/card", &[]);
    assert!(page.status == 503 && !page.body.contains("account_invalid"));
}
