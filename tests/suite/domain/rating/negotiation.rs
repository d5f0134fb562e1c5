//! Quotes and counter-offers.

use rust_decimal::Decimal;
use serde_json::{Value, json};

use crate::domain::rating::service_levels::CLASSES;
use crate::harness::{ANA, Api, PASSWORD, Page, Site, Tarifa, serve_with_password};

fn with_classes(more: &str) -> Tarifa {
    let tarifa = Tarifa::new();
    tarifa.add_storage("disk", ANA, "2026-04-01", "10");
    tarifa.apply(&format!("effective_from: 2026-01-01{CLASSES}{more}"));
    tarifa.set_clock("2026-04-16T00:00:00Z");
    tarifa
}

fn serve(tarifa: &Tarifa) -> (Api, Site) {
    let site = tarifa.serve();
    (tarifa.api(&site, &format!("--client {ANA}")), site)
}

fn ask(api: &Api, class: &str, starts_at: Option<&str>) -> Page {
    api.post("/services/disk/quotes", &json!({ "service_class": class, "starts_at": starts_at }).to_string())
}

fn answer(api: &Api, quote: &Value, proposal: Option<&str>) -> Page {
    let path = format!("/services/disk/quotes/{}", quote["id"].as_str().unwrap());
    match proposal {
        Some(price) => api.post(&format!("{path}/propose"), &json!({ "price": price }).to_string()),
        None => api.post(&format!("{path}/accept"), ""),
    }
}

#[test]
fn a_price_at_the_floor_is_accepted_and_can_be_negotiated_again_from_later() {
    let tarifa = with_classes("");
    let (api, _site) = serve(&tarifa);
    let quote = ask(&api, "assured", None).json(201);
    assert_eq!([&quote["price"], &quote["rounds_left"]], [&json!("20.00"), &json!(2)]);
    let countered = answer(&api, &quote, Some("13.99")).json(200);
    let counter_offer: Decimal = countered["price"].as_str().unwrap().parse().unwrap();
    assert!(
        countered["state"] == "open" && counter_offer > 14.into() && counter_offer < 20.into(),
        "{countered}"
    );
    assert_eq!(answer(&api, &quote, Some("14")).json(200)["state"], "accepted");

    let later = ask(&api, "expedited", Some("2026-05-01T00:00:00Z")).json(201);
    assert_eq!(answer(&api, &later, None).json(200), answer(&api, &later, None).json(200));
    ask(&api, "assured", None).assert_problem(422, "agreed from a later time");
    tarifa.set_clock("2026-06-01T00:00:00Z");
    tarifa.close("2026-06-01");
    assert_eq!(
        tarifa.billed(),
        [
            "2026-04-01 service_class 7.00",
            "2026-04-01 storage 10.00",
            "2026-05-01 service_class 50.00",
            "2026-05-01 storage 20.00"
        ]
    );
}

#[test]
fn the_floor_rises_with_the_citys_load() {
    let tarifa = with_classes("");
    let (api, site) = serve(&tarifa);
    assert_eq!(
        tarifa.api(&site, "--scope ingest").post("/cities/Porto/load", r#"{"load": 0.5}"#).status,
        204
    );
    let quote = ask(&api, "assured", None).json(201);
    let states = ["15.99", "16"].map(|price| answer(&api, &quote, Some(price)).json(200)["state"].clone());
    assert_eq!(states, ["open", "accepted"]);
}

#[test]
fn starting_again_does_not_reset_the_rounds_and_a_quote_expires() {
    let tarifa = with_classes("");
    let (api, _site) = serve(&tarifa);
    for rounds_left in [1, 0] {
        assert_eq!(
            answer(&api, &ask(&api, "assured", None).json(201), Some("1")).json(200)["rounds_left"],
            rounds_left
        );
    }
    let quote = ask(&api, "assured", None).json(201);
    answer(&api, &quote, Some("19")).assert_problem(422, "no round is left");
    tarifa.pass_hours(24);
    let (later, _site) = serve(&tarifa);
    answer(&later, &quote, None).assert_problem(422, "expired");
}

#[test]
fn an_agreement_limits_the_classes_and_no_page_shows_a_floor() {
    let tarifa =
        with_classes("agreements: {basic: {clients: [ana@example.com], service_classes: [assured]}}");
    tarifa.apply("effective_from: 2026-01-01\nservice_classes: {assured: {floor_percent: 73.125}}");
    let site = serve_with_password(&tarifa, ANA);
    let (api, ana) = (tarifa.api(&site, &format!("--client {ANA}")), site.signed_in(ANA, PASSWORD));
    ask(&api, "expedited", None).assert_problem(422, "no such class is on offer");
    let quote = ask(&api, "assured", None).json(201);
    let paths = [
        "/prices".into(),
        "/account/services/1/quotes".into(),
        format!("/account/services/1/quotes/{}", quote["id"].as_str().unwrap()),
    ];
    for page in paths.iter().map(|path| ana.get(path)).chain([api.get("/services/disk/classes")]) {
        page.assert_shows(&["99.9"]);
        assert!(!page.body.contains("73.125") && !page.body.to_lowercase().contains("floor"));
    }
}

#[test]
fn nothing_of_classes_shows_until_the_catalog_has_one() {
    let tarifa = Tarifa::metering("");
    let site = serve_with_password(&tarifa, ANA);
    let ana = site.signed_in(ANA, PASSWORD);
    assert!(
        ["/prices", "/account/services/1"].iter().all(|path| !ana.get(path).body.contains("Service level"))
    );
}
