//! A storefront's key acts for one client, under that client's rules, and sends them to their pages.

use serde_json::json;

use crate::domain::clients::credit::prepaid;
use crate::domain::rating::plans::selling;
use crate::harness::{ANA, Api, PASSWORD, Page, Tarifa, succeeded};

fn as_client(api: &Api, client: &str, path: &str, body: serde_json::Value) -> Page {
    api.call("POST", path, &[("tarifa-client", client)], &body.to_string())
}

fn order(name: &str, plan: &str) -> serde_json::Value {
    json!({"ref": name, "client": ANA, "city": "Porto", "size": {"plan": plan}})
}

#[test]
fn a_storefront_is_held_to_the_clients_credit_and_standing_and_the_provider_is_not() {
    let tarifa = prepaid(selling(""), "40.00");
    let site = tarifa.serve();
    let (shop, provider) = (tarifa.api(&site, "--scope storefront"), tarifa.api(&site, "--scope admin"));

    let refusal = as_client(&shop, ANA, "/services", order("big", "large")).json(402);
    assert_eq!(refusal["code"], "too_little_credit");
    assert_eq!(tarifa.documents(), [""; 0]);
    as_client(&shop, ANA, "/services", order("vm", "small")).json(201);
    let backdated = as_client(&shop, ANA, "/services/vm/cancel", json!({"at": "2026-11-01"})).json(422);
    assert_eq!(backdated["errors"][0]["code"], "only_for_provider");

    tarifa.run(&format!("client suspend {ANA} --reason Abuse"));
    assert_eq!(
        as_client(&shop, ANA, "/services/vm/start", json!({})).json(422)["code"],
        "suspended_by_staff"
    );
    assert_eq!(as_client(&provider, ANA, "/services/vm/start", json!({})).status, 422);
    provider.post("/services", &order("big", "large").to_string()).json(201);
}

#[test]
fn a_storefront_reaches_only_the_client_that_it_names_and_gives_no_money_away() {
    let tarifa = selling("");
    tarifa.import("clients", "email,name,country\nbo@example.com,Bo,PT");
    tarifa.add_vps("vm", "2026-11-01");
    let site = tarifa.serve();
    let shop = tarifa.api(&site, "--scope storefront");

    assert_eq!(as_client(&shop, "bo@example.com", "/services/vm/cancel", json!({})).status, 404);
    assert_eq!(as_client(&shop, "bo@example.com", "/services", order("new", "small")).status, 422);
    let grant = json!({"amount": "5", "reason": "Gift"});
    assert_eq!(as_client(&shop, ANA, &format!("/clients/{ANA}/grants"), grant).status, 403);
    let terms =
        shop.call("PATCH", &format!("/clients/{ANA}"), &[("tarifa-client", ANA)], r#"{"credit_limit": 900}"#);
    assert_eq!(terms.status, 403);
    assert_eq!(
        as_client(&tarifa.api(&site, "--scope read"), ANA, "/services/vm/cancel", json!({})).status,
        403
    );
    assert_eq!(tarifa.rows("SELECT service, cancelled_at FROM reports.services"), ["vm"]);
}

#[test]
fn a_sign_in_link_works_once_briefly_and_never_for_staff() {
    let tarifa = Tarifa::new();
    let site = tarifa.serve();
    let (shop, path) = (tarifa.api(&site, "--scope storefront"), format!("/clients/{ANA}/sign-in-links"));
    let link = |body| {
        let url = shop.post(&path, body).json(201)["url"].as_str().unwrap().to_owned();
        url.strip_prefix(&site.address).unwrap().to_owned()
    };

    let (first, mut ana) = (link(r#"{"page": "/account/invoices"}"#), site.stranger());
    let arrival = ana.get(&first);
    assert_eq!(arrival.header("location"), "/account/invoices");
    ana.cookie = arrival.header("set-cookie").split(';').next().unwrap().into();
    ana.get("/account").assert_shows(&["Ana Reis"]);
    assert_eq!(site.stranger().get(&first).status, 422);
    let token = first.rsplit('=').next().unwrap();
    assert!(!tarifa.rows("SELECT audit_log::text FROM audit_log").concat().contains(token));
    assert_eq!(shop.post(&path, r#"{"page": "//elsewhere.example"}"#).status, 422);

    let (late, before_the_role) = (link("{}"), link("{}"));
    tarifa.pass_hours(1);
    assert_eq!(tarifa.serve().stranger().get(&late).status, 422);
    succeeded(tarifa.attempt(&format!("staff add {ANA} --role admin"), PASSWORD));
    assert_eq!(site.stranger().get(&before_the_role).status, 422);
    assert_eq!(shop.post(&path, "{}").json(422)["code"], "client_is_staff");
}

#[test]
fn a_client_undoes_only_their_own_cancellation_and_only_before_it_takes_effect() {
    let tarifa = selling("");
    let site = tarifa.serve();
    let shop = tarifa.api(&site, "--scope storefront");
    let act = |path: &str, body| as_client(&shop, ANA, path, body);
    let undo = |name: &str| act(&format!("/services/{name}/cancellation/void"), json!({"reason": "Stays"}));
    for name in ["kept", "ended", "evicted"] {
        act("/services", order(name, "small")).json(201);
    }
    act("/services/kept/cancel", json!({"at_term_end": true})).json(200);
    act("/services/ended/cancel", json!({})).json(200);
    tarifa.run("cancel evicted --at-term-end");

    assert_eq!(undo("kept").json(200)["cancelled_at"], json!(null));
    assert_eq!(undo("ended").json(422)["code"], "service_cancelled");
    assert_eq!(undo("evicted").json(422)["code"], "cancelled_by_provider");
    tarifa.set_clock("2027-01-02T00:00:00Z");
    tarifa.close("2027-01-02");
    assert_eq!(
        tarifa.rows("SELECT service FROM reports.invoice_lines WHERE period_start = '2027-01-01'"),
        ["kept"]
    );
}
