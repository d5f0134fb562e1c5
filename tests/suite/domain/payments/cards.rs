//! Charging cards, against a fake Stripe that loses requests and replies.

use serde_json::json;

use crate::harness::fake_stripe::{FakeStripe, send_notice, signature};
use crate::harness::{ANA, PASSWORD, Tarifa, eventually, serve_with_password};

pub fn with_card(currency: &str) -> (Tarifa, FakeStripe) {
    let tarifa = Tarifa::with_settings(&format!("currency: {currency}"));
    let stripe = FakeStripe::serving(&tarifa);
    stripe.add_card(&tarifa);
    (tarifa, stripe)
}

/// Ana has paid an invoice of 40.00. Gives the charge's id.
pub fn paid_invoice() -> (Tarifa, FakeStripe, String) {
    let (tarifa, stripe) = with_card("EUR");
    tarifa.invoice("40");
    tarifa.run("jobs run");
    let charge = tarifa.rows("SELECT reference FROM reports.payments").remove(0);
    (tarifa, stripe, charge)
}

pub fn notify(tarifa: &Tarifa, notices: &[(&str, serde_json::Value)]) {
    let (site, now) = (tarifa.serve(), tarifa.now().timestamp());
    std::thread::scope(|threads| {
        for (kind, object) in notices {
            threads.spawn(|| send_notice(&site, now, kind, object));
        }
    });
    eventually(|| {
        tarifa.rows("SELECT count(*) FROM jobs WHERE run_at = '-infinity' OR attempts > 0") == ["0"]
    });
}

#[test]
fn the_gateway_is_sent_minor_units_and_its_fee_goes_through_clearing() {
    for (currency, amount, units, fee) in
        [("EUR", "19.99", 1999, "0.39"), ("JPY", "80", 80, "1"), ("KWD", "18.600", 18600, "0.372")]
    {
        let (tarifa, stripe) = with_card(currency);
        let mark = if currency == "EUR" { "€".into() } else { format!("{currency}\u{a0}") };
        tarifa.invoice(amount);
        assert_eq!(
            tarifa.new_subjects(),
            ["Invoice INV-2026-000001".into(), format!("Receipt for {mark}{amount}")]
        );
        assert_eq!(stripe.charged(), [units]);
        assert_eq!(
            tarifa.accounts()[1..],
            [format!("expenses:gateway-fees {fee}"), format!("revenues:sales -{amount}")]
        );
    }
}

#[test]
fn a_lost_reply_never_leads_to_a_second_charge() {
    for hours in [0, 25] {
        let (tarifa, stripe, _) = paid_invoice();
        tarifa.invoice("40");
        stripe.books().replies_to_lose = 1;
        tarifa.refuses(&format!("payment collect {ANA}"), "", "no clear answer from Stripe");
        tarifa.pass_hours(hours);
        stripe.books().replies_by_key.clear();
        assert_eq!(tarifa.run(&format!("payment collect {ANA}")), "Charged 40.00.\n");
        tarifa.run("jobs run");
        assert_eq!((stripe.charged(), tarifa.balance()), (vec![4000, 4000], "0.00".into()));
    }
}

#[test]
fn a_lost_request_is_sent_again_unless_the_debt_was_paid_meanwhile() {
    let (tarifa, stripe) = with_card("EUR");
    let lose_a_request = || {
        tarifa.invoice("40");
        stripe.books().requests_to_lose = 1;
        tarifa.refuses("jobs run", "", "no clear answer");
    };
    lose_a_request();
    tarifa.pass_hours(1);
    tarifa.run("jobs run");
    lose_a_request();
    tarifa.pay("B1", "40");
    tarifa.refuses(&format!("payment collect {ANA}"), "", "it is not resent");
    tarifa.pass_hours(25);
    tarifa.run("jobs run");
    assert_eq!(stripe.charged(), [4000]);
    assert_eq!(tarifa.rows("SELECT state FROM reports.charge_attempts"), ["succeeded", "abandoned"]);
}

#[test]
fn repeated_and_late_notices_of_a_top_up_book_it_once() {
    let (tarifa, stripe) = with_card("EUR");
    tarifa.run(&format!("client link {ANA} --pay 50"));
    let (_, charge) = stripe.complete_page();
    notify(&tarifa, &vec![("payment_intent.succeeded", json!({ "id": charge })); 5]);
    stripe.books().all("pi")[0]["status"] = json!("processing");
    let site = tarifa.serve();
    send_notice(&site, tarifa.now().timestamp(), "payment_intent.processing", &json!({ "id": charge }));
    eventually(|| {
        tarifa.rows("SELECT count(*) FROM jobs WHERE attempts > 0 AND run_at < '2026-12-01 13:05Z'") == ["1"]
    });

    assert_eq!(tarifa.balance(), "50.00");
    assert_eq!(tarifa.rows("SELECT count(*) FROM reports.journal WHERE kind = 'payment'"), ["1"]);
    assert_eq!(tarifa.rows("SELECT state FROM reports.charge_attempts"), ["succeeded"]);
}

#[test]
fn a_notice_needs_a_fresh_and_right_signature() {
    let (tarifa, _stripe) = with_card("EUR");
    let (site, now) = (tarifa.serve(), tarifa.now().timestamp());
    let body = r#"{"type": "customer.created", "data": {}}"#;
    for (header, status) in [
        (signature(now - 300, body), 200),
        (signature(now - 301, body), 422),
        (signature(now, "{}"), 422),
        (String::new(), 422),
    ] {
        assert_eq!(
            site.stranger().post("/gateway/notices", &[("stripe-signature", &header)], body).status,
            status
        );
    }
}

#[test]
fn a_debt_under_the_minimum_waits_for_the_next_invoice() {
    let (tarifa, stripe) = with_card("EUR");
    tarifa.invoice("0.18");
    assert_eq!(tarifa.new_subjects(), ["Invoice INV-2026-000001"]);
    tarifa.pass_hours(30 * 24);
    assert!(tarifa.new_subjects().is_empty() && tarifa.rows("TABLE reports.charge_attempts").is_empty());
    tarifa.invoice("1.00");
    tarifa.run("jobs run");
    assert_eq!(stripe.charged(), [118]);
}

#[test]
fn a_declined_card_is_retried_on_the_schedule_and_a_new_one_at_once() {
    let (tarifa, stripe) = with_card("EUR");
    tarifa.set("TARIFA_RETRY_DAYS", "1,2");
    stripe.books().decline = Some("card_declined");
    tarifa.invoice("40");
    for _ in 0..6 {
        tarifa.run("jobs run");
        tarifa.pass_hours(24);
    }
    assert_eq!(
        tarifa.rows("SELECT started_at::date FROM reports.charge_attempts"),
        ["2026-12-01", "2026-12-02", "2026-12-04"]
    );
    assert_eq!(tarifa.mail().iter().filter(|mail| mail.contains("could not be charged")).count(), 3);
    stripe.books().decline = None;
    stripe.add_card(&tarifa);
    assert_eq!(stripe.charged(), [4000]);
}

#[test]
fn a_card_that_needs_its_holder_gets_a_link_and_no_retry() {
    let (tarifa, stripe) = with_card("EUR");
    stripe.books().decline = Some("authentication_required");
    tarifa.invoice("40");
    assert_eq!(tarifa.new_subjects()[1..], ["Please confirm your payment"]);
    assert!(tarifa.mail()[1].contains("https://checkout.example/pay"));
    stripe.books().decline = None;
    tarifa.pass_hours(48);
    tarifa.run("jobs run");
    assert!(stripe.charged().is_empty());

    let site = serve_with_password(&tarifa, ANA);
    let (page, _) = stripe.complete_page();
    assert_eq!(site.signed_in(ANA, PASSWORD).get(&format!("/gateway/return?page={page}")).status, 303);
    assert_eq!(tarifa.balance(), "0.00");
}

#[test]
fn a_refund_whose_reply_is_lost_is_made_once() {
    let (tarifa, stripe, charge) = paid_invoice();
    tarifa.run("credit INV-2026-000001 --amount 15 --reason Outage");
    tarifa.run(&format!("payment refund {charge} --reason Asked"));
    stripe.books().replies_to_lose = 1;
    tarifa.refuses("jobs run", "", "no clear answer");
    assert!(tarifa.accounts().contains(&"liabilities:refunds -15.00".into()));
    stripe.books().replies_by_key.clear();
    tarifa.pass_hours(25);
    tarifa.run("jobs run");
    assert_eq!(stripe.books().all("re").len(), 1);
    assert_eq!(
        tarifa.accounts(),
        ["assets:gateway 24.20", "expenses:gateway-fees 0.80", "revenues:sales -25.00"]
    );

    stripe.books().all("re")[0]["status"] = json!("failed");
    notify(&tarifa, &[("refund.failed", json!({ "payment_intent": charge }))]);
    assert_eq!(tarifa.balance(), "15.00");
}

#[test]
fn the_test_gateway_is_used_only_when_named() {
    let tarifa = Tarifa::new();
    assert_eq!(serve_with_password(&tarifa, ANA).signed_in(ANA, PASSWORD).get("/test-gateway").status, 404);
    tarifa.refuses(&format!("client link {ANA}"), "", "no card gateway is set up");

    tarifa.set("TARIFA_GATEWAY", "test");
    let site = serve_with_password(&tarifa, ANA);
    let ana = site.signed_in(ANA, PASSWORD);
    let page = ana.get("/test-gateway");
    page.assert_shows(&["no real money moves"]);
    ana.send("/test-gateway", &page, &[("card", "pays")]);
    let removal = ana.fill_in("/account/billing/cards", &[("card", "1"), ("action", "remove")]);
    removal.assert_refuses(&["Your last card stays until the account is closed"]);
}

#[test]
fn a_refund_made_at_the_gateway_is_not_charged_again() {
    let (tarifa, stripe, charge) = paid_invoice();
    stripe.books().add(
        "re",
        json!({ "status": "succeeded", "amount": 4000, "currency": "eur", "payment_intent": charge }),
    );
    notify(&tarifa, &[("charge.refunded", json!({ "payment_intent": charge }))]);
    tarifa.run("jobs run");
    assert_eq!((stripe.charged(), tarifa.balance()), (vec![4000], "-40.00".into()));
}

#[test]
fn a_refund_is_rounded_down_to_what_a_card_takes_and_the_rest_lapses_on_closing() {
    let (tarifa, stripe) = with_card("KWD");
    tarifa.invoice("5.124");
    tarifa.run("jobs run");
    tarifa.run("credit INV-2026-000001 --amount 1 --reason Outage");
    let charge = tarifa.rows("SELECT reference FROM reports.payments").remove(0);
    tarifa.refuses(&format!("payment refund {charge} --amount 1.006 --reason Asked"), "", "round it down");
    tarifa.run(&format!("client close {ANA}"));
    tarifa.run("jobs run");
    assert_eq!(tarifa.run(&format!("client close {ANA}")), "The account is closed.\n");
    assert_eq!(stripe.books().all("re")[0]["amount"], 1000);
    assert_eq!(tarifa.balance(), "0.000");
}

#[test]
fn paying_one_invoice_by_card_leaves_an_older_one_open() {
    let tarifa = Tarifa::new();
    tarifa.set("TARIFA_GATEWAY", "test");
    tarifa.import("clients", "email,name,country\nbo@example.com,Bo,PT");
    let others = tarifa.run("charge bo@example.com --amount 5 --description Work");
    let (_, newer) = (tarifa.invoice("40"), tarifa.invoice("25"));
    let site = serve_with_password(&tarifa, ANA);
    let (ana, path) = (site.signed_in(ANA, PASSWORD), format!("/account/billing/pay?invoice={newer}"));
    ana.get(&path).assert_shows(&["value=\"25.00\""]);
    let sent = ana.fill_in(&path, &[("amount", "25.00")]);
    let gateway = sent.header("location").trim_start_matches(&site.address);
    ana.fill_in(gateway, &[("card", "pays")]).assert_outcome("We have received €25.00");
    assert_eq!(tarifa.amounts_due(), ["5.00", "40.00", "0.00"]);

    assert_eq!(ana.get(&format!("/account/billing/pay?invoice={}", others.trim())).status, 404);
    tarifa.refuses(
        &format!("client link {ANA} --pay 5 --invoice {}", others.trim()),
        "",
        "there is no invoice",
    );
}
