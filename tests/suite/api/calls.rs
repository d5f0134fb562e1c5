//! The JSON API: keys, paging, idempotency, and each resource.

use serde_json::json;

use crate::api::events::{UPLOAD, upload};
use crate::harness::{ANA, Api, Site, Tarifa, event};

pub const BY_CPU: &str = "
meters: {machine: {kind: record, policy: ByCpu, prices: {cpu: 2}}}
policies: ['Policy ByCpu { return instance.cpu * $cpu; }']";

/// The kinds of key that may use a route.
fn allowed(method: &str, route: &str) -> &'static str {
    match (method, route.trim_start_matches("/api/v1")) {
        (_, "/openapi.json") => "none ingest read admin agent client storefront",
        (_, "/events") => "ingest admin agent",
        (_, "/agent") => "agent",
        (_, "/running-instances" | "/outages" | "/spot-prices" | "/cities/<name>/load") => "ingest admin",
        (_, "/services/<ref>/activate" | "/services/<ref>/fail") => "ingest admin",
        (_, path) if path.contains("/holds") => "ingest admin",
        (_, "/promises") => "ingest read admin storefront",
        (_, "/clients/<email>/balance") => "ingest read admin client storefront",
        (_, path)
            if path == "/webhooks" || path.starts_with("/debit") || path.ends_with("/personal-data") =>
        {
            "admin"
        }
        (_, path) if path.starts_with("/reports") || path.ends_with("/archive") => "read admin",
        ("GET", "/clients" | "/held-events" | "/catalog") => "read admin storefront",
        ("GET", _) => "read admin client storefront",
        (_, "/clients" | "/clients/<email>/sign-in-links") => "admin storefront",
        (_, path) if path.contains("/quotes") => "admin client",
        // Only a client does these, so a key must name the client that it acts for.
        (_, path) if path.contains("/cards/") || path.ends_with("/alerts") || path.ends_with("/dispute") => {
            ""
        }
        _ => "admin",
    }
}

#[test]
fn every_route_takes_only_its_kinds_of_key() {
    let tarifa = Tarifa::metering(BY_CPU);
    let (site, routes) = (Site::start(tarifa.command("serve")), tarifa.run("routes"));
    let routes: Vec<_> = routes.lines().filter(|line| line.contains(" /api/")).collect();
    assert!(routes.len() > 15);
    for kind in ["none", "ingest", "read", "admin", "agent", "client", "storefront"] {
        let api = match kind {
            "none" => Api::with_key(&site, "tarifa_guess"),
            "agent" => tarifa.api(&site, "--service box"),
            "client" => tarifa.api(&site, &format!("--client {ANA}")),
            scope => tarifa.api(&site, &format!("--scope {scope}")),
        };
        for (method, route) in routes.iter().map(|line| line.split_once(' ').unwrap()) {
            let status =
                api.call(method, &route.replace("/api/v1", "").replace(['<', '>'], ""), &[], "").status;
            let refusal =
                (!allowed(method, route).contains(kind)).then_some(if kind == "none" { 401 } else { 403 });
            assert_eq!(
                Some(status).filter(|status| matches!(status, 401 | 403 | 500..)),
                refusal,
                "{kind}: {method} {route}"
            );
        }
    }
}

#[test]
fn a_key_is_stored_as_a_hash_and_stops_at_once_when_revoked() {
    let tarifa = Tarifa::new();
    let (site, key) = (Site::start(tarifa.command("serve")), tarifa.run("keys create platform --scope read"));
    let api = Api::with_key(&site, key.trim());
    assert!(!tarifa.rows("SELECT api_keys::text FROM api_keys")[0].contains(&key.trim()[7..]));
    api.get("/nothing").assert_problem(404, "nothing");
    assert_eq!(api.call("PUT", "/clients", &[], "").header("allow"), "GET, POST");
    assert!(tarifa.run("keys list").contains("platform") && api.get("/clients").status == 200);
    tarifa.run("keys revoke platform");
    api.get("/clients").assert_problem(401, "revoked");
}

#[test]
fn a_platform_can_go_from_no_client_to_an_invoice() {
    let tarifa = Tarifa::new();
    let site = Site::start(tarifa.command("serve"));
    let api = tarifa.api(&site, "--scope admin");
    let catalog =
        r#"{"effective_from": "2026-01-01", "meters": {"upload": {"kind": "counter", "price": 0.1}}}"#;
    assert_eq!(api.post("/catalog?dry_run=true", catalog).json(200), api.post("/catalog", catalog).json(200));
    assert_eq!(api.get("/catalog").json(200)["meters"]["upload"]["price"], "0.1");
    api.post("/catalog", r#"{"effective_from": "2026-01-01", "policies": ["by-use.policy"]}"#)
        .assert_problem(422, "text here");

    let client =
        r#"{"email": "bo@example.com", "name": "Bo", "country": "de", "phone": "1", "group": "labs"}"#;
    assert_eq!(api.post("/clients", client).json(201)["group"], "labs");
    api.post("/clients", client).assert_problem(409, "email");
    let changed =
        api.call("PATCH", "/clients/BO@example.com", &[], r#"{"name": "Bo B", "phone": null}"#).json(200);
    assert_eq!(
        [&changed["name"], &changed["phone"], &changed["country"]],
        [&json!("Bo B"), &json!(null), &json!("DE")]
    );

    api.send(&[upload("early", "2026-03-02T00:00", "5")]);
    assert_eq!(api.get("/held-events").json(200)["data"][0]["data"], json!({"value": "5"}));
    let service = r#"{"ref": "box", "client": "bo@example.com", "kind": "storage", "city": "Porto",
        "started_at": "2026-03-01T00:00:00Z", "size": {"disk_type": "ssd", "tariff": "free", "capacity_gb": 1.1}}"#;
    api.post("/services", &service.replace("ssd", "tape")).assert_problem(422, "disk_type");
    assert_eq!(api.post("/services", service).json(201)["size"]["capacity_gb"], "1.1");
    api.post("/services/box/resize", r#"{"at": "2026-04-01T00:00:00Z", "size": {"capacity_gb": "3"}}"#)
        .json(200);
    assert_eq!(
        api.post("/services/box/cancel", r#"{"at": "2026-05-01T00:00:00Z"}"#).json(200)["is_running"],
        false
    );
    assert_eq!(api.get("/clients/bo@example.com/running-bill").json(200)["total"], "4.60");

    tarifa.close("2026-04-01");
    assert_eq!(api.get("/invoices?client=bo@example.com").json(200)["data"][0]["amount_due"], "1.60");
    assert_eq!(api.get(&format!("/invoices?client={ANA}")).json(200), json!({"data": [], "next": null}));
    assert_eq!(api.get("/invoices/INV-2026-000001").json(200)["lines"][1]["amount"], "0.50");
    assert!(api.get("/invoices/INV-2026-000001/pdf").body.starts_with("%PDF"));
    assert_eq!(tarifa.rows("SELECT count(*) FROM audit_log WHERE channel = 'API'"), ["6"]);
}

#[test]
fn pages_cover_a_list_once() {
    let tarifa = Tarifa::new();
    let rows: String = (1..7).map(|number| format!("\nc{number}@example.com,C,PT")).collect();
    tarifa.import("clients", &format!("email,name,country{rows}"));
    let site = Site::start(tarifa.command("serve"));
    let api = tarifa.api(&site, "--scope read");
    let (mut next, mut pages) = (json!(""), Vec::new());
    while let Some(after) = next.as_str() {
        let page = api.get(&format!("/clients?limit=3&after={after}")).json(200);
        let emails =
            page["data"].as_array().unwrap().iter().map(|client| &client["email"].as_str().unwrap()[..2]);
        pages.push(emails.collect::<String>());
        next = page["next"].clone();
    }
    assert_eq!(pages, ["anc1c2", "c3c4c5", "c6"]);
    api.get("/clients?limit=1001").assert_problem(400, "limit");
}

#[test]
fn simultaneous_writes_with_one_idempotency_key_act_once_and_agree() {
    let tarifa = Tarifa::metering(UPLOAD);
    let site = Site::start(tarifa.command("serve"));
    let api = tarifa.api(&site, "--scope admin");
    let order = |name: &str| {
        let body = json!({"ref": name, "client": ANA, "kind": "metered", "city": "Porto"}).to_string();
        api.call("POST", "/services", &[("idempotency-key", "order-1")], &body)
    };
    let answers: Vec<_> = std::thread::scope(|scope| {
        [(); 6].map(|()| scope.spawn(|| order("new").json(201))).map(|call| call.join().unwrap()).into()
    });
    assert!(answers.iter().all(|answer| *answer == answers[0]));
    order("another").assert_problem(422, "another request");
    assert_eq!(api.get("/services").json(200)["data"].as_array().unwrap().len(), 2);
}

#[test]
fn an_agents_key_reports_only_its_own_meter_and_service() {
    let tarifa = Tarifa::metering(BY_CPU);
    tarifa.add_vps("vm", "2026-03-01");
    let site = Site::start(tarifa.command("serve"));
    let api = tarifa.api(&site, "--service vm");
    assert_eq!(api.get("/agent").json(200), json!({"service": "vm", "meter": "machine", "values": ["cpu"]}));
    let send = |kind, subject, data| api.send(&[event("1", kind, subject, "2026-03-02T00:00", data)]);
    send("machine", "box", r#"{"cpu": 1}"#).assert_problem(403, "only machine for vm");
    send("instance.stopped", "vm", "null").assert_problem(403, "only machine for vm");
    send("machine", "vm", r#"{"cpu": -1}"#).assert_problem(400, "negative");
    assert_eq!(send("machine", "vm", r#"{"cpu": 1}"#).json(200)["accepted"], 1);
    assert_eq!(tarifa.rows("SELECT source FROM reports.events"), ["agent/vm"]);
}

#[test]
fn to_a_clients_key_anothers_things_do_not_exist() {
    let tarifa = Tarifa::metering(UPLOAD);
    tarifa.import("clients", "email,name,country\nbo@example.com,Bo,PT");
    let number = tarifa.invoice("5");
    let site = Site::start(tarifa.command("serve"));
    let (ana, bo) =
        (tarifa.api(&site, &format!("--client {ANA}")), tarifa.api(&site, "--client bo@example.com"));
    let unknown = bo.get("/invoices/INV-2026-999999").json(404);
    let paths =
        [format!("/invoices/{number}"), format!("/invoices/{number}/pdf"), format!("/invoices?client={ANA}")];
    for path in paths.into_iter().chain([format!("/clients/{ANA}/balance"), "/services/box".into()]) {
        assert_eq!((ana.get(&path).status, bo.get(&path).json(404)), (200, unknown.clone()), "{path}");
    }
    assert_eq!(
        [&bo.get("/services").json(200)["data"], &bo.get("/invoices").json(200)["data"]],
        [&json!([]); 2]
    );
}
