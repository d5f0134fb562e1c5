//! The messages about money and orders, and that OpenAPI describes each as it is sent.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::domain::clients::credit::prepaid;
use crate::domain::rating::plans::selling;
use crate::harness::{ANA, Api, Tarifa};

/// Messages are stored with the change, so they can be read without a receiver.
fn subscribe(tarifa: &Tarifa, flags: &str) {
    tarifa.run(&format!("webhooks add http://127.0.0.1:1/hook {flags}"));
}

fn set_alert(api: &Api, below: u32) {
    let body = json!({"alert_below": below}).to_string();
    let answer = api.call("POST", &format!("/clients/{ANA}/alerts"), &[("tarifa-client", ANA)], &body);
    assert_eq!(answer.status, 204, "{}", answer.body);
}

fn told(tarifa: &Tarifa, field: &str) -> Vec<String> {
    tarifa.rows(&format!("SELECT type, body::jsonb -> 'data' ->> '{field}' FROM deliveries ORDER BY id"))
}

#[test]
fn payments_and_refunds_are_announced_once_they_are_a_clients() {
    let tarifa = Tarifa::new();
    subscribe(&tarifa, "--types payment,refund");
    tarifa.invoice("10");
    tarifa.pay("B1", "25");
    tarifa.pay("B1", "25");
    tarifa.run("payment refund B1 --reason Overpaid");
    tarifa.import("payments", "reference,received_on,amount\nB2,2026-12-01,7");
    tarifa.run(&format!("payment match B2 {ANA}"));
    tarifa.run("payment void B2 --reason Mistyped");
    assert_eq!(
        told(&tarifa, "amount"),
        [
            "payment.received 25.00",
            "refund.succeeded 15.00",
            "payment.received 7.00",
            "payment.reversed 7.00"
        ]
    );
    tarifa.refuses("webhooks types 1 payment,refunds", "", "\"refunds\" is no type of message");
}

#[test]
fn credit_that_falls_straight_past_zero_is_low_too() {
    let tarifa = prepaid(selling(""), "20");
    subscribe(&tarifa, "--types credit");
    let site = tarifa.serve();
    set_alert(&tarifa.api(&site, "--scope admin"), 10);
    drop(site);

    tarifa.invoice("25");
    tarifa.pass_hours(1);
    tarifa.attempt("jobs run", "");
    assert_eq!(told(&tarifa, "left"), ["credit.low -5.00", "credit.exhausted -5.00"]);
}

#[test]
fn the_replacement_of_a_paid_invoice_is_announced_as_paid() {
    let tarifa = Tarifa::new();
    let number = tarifa.invoice("10");
    tarifa.pay("B1", "10");
    subscribe(&tarifa, "--types invoice.paid");
    let replacement = tarifa.run(&format!("reissue {number} --reason Wrong"));
    assert_eq!(told(&tarifa, "invoice"), [format!("invoice.paid {}", replacement.trim())]);
}

const SPOT_AND_POOL: &str = "
effective_from: 2020-01-01
traffic_pools: {eu: {}}
tariffs: {cloud: {included_tb: 0.001, pool: eu}}
addons: {ipv4: {}}
plans: {spot: {kind: vps, vcpus: 1, ram_gb: 1, capacity_gb: 1, disk_type: ssd, tariff: cloud, os: debian, spot: true}}
promotions: {SPRING: {discount_percent: 1, plans: [spot]}}";

#[test]
fn every_message_has_just_the_fields_that_openapi_gives_it() {
    let tarifa = prepaid(selling(""), "100");
    tarifa.apply(SPOT_AND_POOL);
    subscribe(&tarifa, "");
    let site = tarifa.serve();
    let shop = tarifa.api(&site, "--scope storefront");
    set_alert(&shop, 80);
    let document = shop.get("/openapi.json").json(200);
    drop(site);

    for name in ["vm", "broken", "forgotten"] {
        tarifa.run(&format!("order {name} --client {ANA} --city Porto --plan small --pending"));
    }
    tarifa.run(&format!("order cheap --client {ANA} --city Porto --plan spot --max-bid 1 --code SPRING"));
    tarifa.add_write("t", "cheap", "2026-12-01T12:00:00Z", 1);
    for command in ["spot-price spot Porto 0", "addon cheap ipv4 on", "bid cheap --max-bid 2"] {
        tarifa.run(command);
    }
    for command in ["activate vm", "fail broken --reason Full", "start vm", "stop vm"] {
        tarifa.run(command);
    }
    tarifa.pass_hours(24);
    tarifa.attempt("jobs run", "");
    tarifa.invoice("75");
    tarifa.attempt("jobs run", "");
    tarifa.pay("B1", "20");
    for command in [
        "payment refund B1 --reason Overpaid",
        "payment unmatch first --reason Wrong",
        "resize vm --plan large --at 2027-01-01",
        "void resize vm 2027-01-01 --reason Stays",
        "cancel vm --at-term-end",
        "void cancellation vm --reason Stays",
        "client suspend ana@example.com --reason Abuse",
        "payment match first ana@example.com",
        "client resume ana@example.com",
        "client email ana@example.com ana@new.example",
    ] {
        tarifa.run(command);
    }

    let mut sent = BTreeSet::new();
    for body in tarifa.rows("SELECT body FROM deliveries") {
        let body: Value = serde_json::from_str(&body).unwrap();
        let name = body["type"].as_str().unwrap();
        let reference =
            &document["webhooks"][name]["post"]["requestBody"]["content"]["application/json"]["schema"];
        let schema = document.pointer(&reference["$ref"].as_str().expect(name)[1..]).unwrap();
        let fields = |object: &Value| BTreeSet::from_iter(object.as_object().unwrap().keys().cloned());
        assert_eq!(fields(&body), fields(&schema["properties"]), "{name}");
        let (data, described) = (fields(&body["data"]), &schema["properties"]["data"]);
        assert!(data.is_subset(&fields(&described["properties"])), "{name}");
        assert!(
            described["required"]
                .as_array()
                .unwrap()
                .iter()
                .all(|field| data.contains(field.as_str().unwrap()))
        );
        sent.insert(name.to_owned());
    }
    let described = document["webhooks"].as_object().unwrap().keys();
    assert_eq!(
        json!(Vec::from_iter(described.filter(|name| !sent.contains(*name)))),
        json!(["payment.restored", "refund.failed"]),
        "these come only from a card gateway"
    );
}
