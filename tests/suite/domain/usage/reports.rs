//! What a client reads of their own usage.

use crate::harness::{ANA, PASSWORD, Tarifa, event, serve_with_password};

fn used() -> Tarifa {
    let tarifa = Tarifa::with_settings("currency: EUR\ntime_zone: Europe/Lisbon");
    tarifa.apply("effective_from: 2026-01-01\nmeters: {disk: {kind: gauge, unit: GB, per: month, price: 1}}");
    tarifa.add_vps("vm", "2026-03-01");
    tarifa.add_session("vm", "2026-03-28T22:30:00Z", "2026-03-30T01:15:00Z");
    tarifa.add_write("=t", "vm", "2026-03-29T10:00:00Z", 3);
    tarifa.send(&[event("1", "disk", "vm", "2026-03-31T21:00", r#"{"value": 5}"#)]);
    tarifa
}

#[test]
fn a_clients_key_reads_it_by_month_day_hour_or_fact() {
    let tarifa = used();
    let site = tarifa.serve();
    let api = tarifa.api(&site, &format!("--client {ANA}"));
    let rows = |query: &str| {
        let rows =
            api.get(&format!("/clients/{ANA}/usage?from=2026-03-01&until=2026-04-01&{query}")).json(200);
        let row = |row: &serde_json::Value| {
            format!("{} {} {}", row["kind"], row["quantity"], row["unit"]).replace('"', "")
        };
        rows.as_array().unwrap().iter().map(row).collect::<Vec<_>>()
    };
    assert_eq!(rows("by=month"), ["disk 10 GB-hour", "running 26.75 hour", "starts 1 start", "write 3 GB"]);
    // The clocks go forward on 29 March.
    assert_eq!(rows("by=day&kind=running"), ["running 1.5 hour", "running 23 hour", "running 2.25 hour"]);
    assert_eq!(rows("by=hour&kind=running&service=VM").len(), 28);
    assert_eq!(rows("by=fact").len(), 4);
    api.get(&format!("/clients/{ANA}/usage?by=week")).assert_problem(422, "by");
    api.get(&format!("/clients/{ANA}/usage?by=hour&from=2025-01-01")).assert_problem(422, "93 days");
    tarifa.import("clients", "email,name,country\nbo@example.com,Bo,PT");
    api.get("/clients/bo@example.com/usage").assert_problem(404, "nothing");
}

#[test]
fn the_page_shows_it_and_offers_csv() {
    let tarifa = used();
    let site = serve_with_password(&tarifa, ANA);
    let (ana, march) = (site.signed_in(ANA, PASSWORD), "/account/usage?from=2026-03-01&until=2026-04-01");
    ana.get(&format!("{march}&by=month")).assert_shows(&["26.75"]);
    ana.get(&format!("{march}&by=fact&kind=write&format=csv"))
        .assert_shows(&["2026-03-29T10:00:00Z,,vm,write,3,GB,'=t"]);
}
