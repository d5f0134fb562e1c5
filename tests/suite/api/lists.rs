//! Finding clients, services, invoices and payments.

use serde_json::json;

use crate::harness::{ANA, Api, Tarifa};

/// One field of each row, joined by spaces.
fn listed(api: &Api, path: &str, field: &str) -> String {
    let page = api.get(path).json(200);
    Vec::from_iter(page["data"].as_array().unwrap().iter().map(|row| row[field].as_str().unwrap())).join(" ")
}

#[test]
fn a_clients_id_works_wherever_their_email_does_and_outlasts_it() {
    let tarifa = Tarifa::new();
    tarifa.import("clients", "email,name,country,external_id\nbo@example.com,Bo,PT,crm-7");
    let site = tarifa.serve();
    let api = tarifa.api(&site, "--scope admin");
    let id = listed(&api, "/clients?external_id=crm-7", "id");

    tarifa.run(&format!("client email {id} bo@new.example"));
    tarifa.import("services", &format!("ref,client,kind,city,started_at\nbox,{id},metered,Porto,2026-11-01"));
    tarifa.import("payments", &format!("reference,received_on,amount,client\nB1,2026-12-01,5,{id}"));
    assert_eq!(listed(&api, &format!("/services?client={id}"), "client"), "bo@new.example");
    assert_eq!(api.get(&format!("/clients/{id}/balance")).json(200)["balance"], "5.00");

    let taken = api.call("PATCH", &format!("/clients/{ANA}"), &[], r#"{"external_id": "crm-7"}"#);
    assert_eq!(taken.json(409)["code"], "external_id_taken");
    tarifa.refuses(
        "import clients -",
        "email,name,country,external_id\ncy@example.com,Cy,PT,crm-7",
        "external_id",
    );
}

#[test]
fn lists_filter_by_status_date_and_text() {
    let tarifa = Tarifa::new();
    tarifa.import("clients", "email,name,country\nbo@example.com,Bo 100% Lda,PT");
    tarifa.run("client suspend bo@example.com --reason Abuse");
    tarifa.add_vps("old", "2026-10-01");
    tarifa.add_vps("new", "2026-11-15");
    tarifa.run("cancel old --at 2026-11-01");
    let (paid, overdue) = (tarifa.invoice("10"), tarifa.invoice("20"));
    tarifa.pay("B1", "14");
    tarifa.set_clock("2026-12-20T12:00:00Z");
    let open = tarifa.invoice("30");
    let site = tarifa.serve();
    let api = tarifa.api(&site, "--scope read");

    for (path, field, expected) in [
        ("/clients?status=suspended", "email", "bo@example.com"),
        ("/clients?search=%25", "email", "bo@example.com"),
        ("/clients?search=REIS", "email", ANA),
        ("/services?status=cancelled", "ref", "old"),
        ("/services?from=2026-11-15", "ref", "new"),
        ("/services?until=2026-11-15&search=L", "ref", "old"),
        ("/invoices?status=paid", "number", &paid),
        ("/invoices?status=overdue", "number", &overdue),
        ("/invoices?status=open", "amount_due", "16.00 30.00"),
        ("/invoices?from=2026-12-02", "number", &open),
        ("/invoices?search=000002", "number", &overdue),
        ("/payments?search=b1&until=2026-12-02", "amount", "14.00"),
        ("/payments?from=2026-12-02", "amount", ""),
    ] {
        assert_eq!(listed(&api, path, field), expected, "{path}");
    }
    assert_eq!(
        api.get(&format!("/invoices/{overdue}")).json(200)["payments"],
        json!([{"kind": "payment", "reference": "B1", "date": "2026-12-01", "amount": "4.00"}])
    );
}

#[test]
fn a_mistyped_filter_is_refused_by_name() {
    let tarifa = Tarifa::new();
    let site = tarifa.serve();
    let api = tarifa.api(&site, "--scope admin");
    for list in ["clients", "services", "invoices", "payments", "held-events", "promises", "reports/invoices"]
    {
        let problem = api.get(&format!("/{list}?clent={ANA}")).json(400);
        assert_eq!([&problem["code"], &problem["values"]["name"]], ["unknown_parameter", "clent"], "{list}");
    }
    api.get("/invoices?status=unpaid").assert_problem(400, "status");
    api.get("/invoices?from=yesterday").assert_problem(400, "from");
    api.get("/invoices?client=nobody@example.com").assert_problem(404, "nobody@example.com");
}
