//! Promises, outages, and the credits that a breach earns.

use serde_json::json;

use crate::harness::{ANA, Tarifa, accepted, admin, event, with_staff};

pub const CLASSES: &str = "
service_classes:
  assured:
    {monthly: 20, availability_percent: 99.9, credits: [{below: 99.9, percent: 10}, {below: 99, percent: 25}],
    delay_ms: 50, quality_credit_percent: 5, floor_percent: 70, busy_floor_percent: 90, rounds: 2}
  expedited: {monthly: 50, availability_percent: 99.99, price_list: fast}
price_lists: {fast: {disk_types: {ssd: {per_gb_month: 2}}}}
";

/// Storage of 80.00 a month, in the class `assured` at 20.00.
fn assured(more: &str) -> Tarifa {
    let tarifa = Tarifa::new();
    tarifa.add_storage("disk", ANA, "2026-04-01", "80");
    tarifa.apply(&format!(
        "effective_from: 2026-01-01{CLASSES}agreements: {{a: {{service_class: assured, {more}}}}}"
    ));
    tarifa
}

/// Each is its id, its start and end on 10 April, and what it covers.
fn report_outages(tarifa: &Tarifa, outages: &[(&str, &str, &str, &str)]) {
    let site = tarifa.serve();
    let api = tarifa.api(&site, "--scope ingest");
    for (id, start, end, covers) in outages {
        let times = format!(r#""starts_at": "2026-04-10T{start}:00Z", "ends_at": "2026-04-10T{end}:00Z""#);
        let answer = api.post("/outages", &format!(r#"{{"id": "{id}", {times}, {covers}}}"#));
        assert_eq!(answer.status, 204, "{}", answer.body);
    }
}

const PORTO: &str = r#""city": "Porto""#;

#[test]
fn two_hours_down_in_720_earn_10_percent_of_the_services_charges_before_any_discount() {
    let tarifa = assured("discount_percent: 50");
    report_outages(&tarifa, &[("1", "10:00", "12:00", PORTO), ("1", "10:00", "12:00", PORTO)]);
    tarifa.close("2026-05-01");
    assert_eq!(
        tarifa.rows("SELECT kind, amount FROM reports.invoice_lines"),
        ["storage 80.00", "service_class 20.00", "sla_credit -10.00", "discount -45.00"]
    );
    assert_eq!(
        tarifa.rows("SELECT working FROM reports.invoice_lines WHERE kind = 'sla_credit'"),
        ["10% of 100.00: down for 2 h, so 99.7222% available against 99.9% promised"]
    );
}

#[test]
fn overlaps_count_once_and_maintenance_and_other_places_not_at_all() {
    let tarifa = assured("");
    let maintenance = r#""city": "Porto", "announced_at": "2026-04-01T00:00:00Z""#;
    report_outages(
        &tarifa,
        &[
            ("city", "10:00", "10:40", PORTO),
            ("own", "10:20", "13:00", r#""services": ["disk"]"#),
            ("planned", "10:43", "14:00", maintenance),
            ("elsewhere", "00:00", "09:00", r#""city": "Oslo""#),
        ],
    );
    let level = "SELECT downtime_seconds, available_percent, credit_percent FROM reports.service_levels";
    assert_eq!(tarifa.rows(&format!("{level} WHERE period_start = '2026-04-01'")), ["2580 99.9004 0"]);
}

#[test]
fn a_late_outage_brings_a_correction_and_voiding_it_takes_that_back() {
    let tarifa = assured("until: 2026-05-01");
    tarifa.close("2026-05-01");
    report_outages(&tarifa, &[("long", "00:00", "08:00", PORTO)]);
    tarifa.close("2026-06-01");
    assert!(tarifa.billed().contains(&"2026-04-01 sla_credit -25.00".into()));
    let site = with_staff(&tarifa);
    accepted(admin(&site).fill_in("/admin/outages/void?key=long", &[("reason", "No")]));
    tarifa.close("2026-07-01");
    assert_eq!(tarifa.balance(), "-260.00");
}

#[test]
fn quality_is_judged_by_its_average() {
    let tarifa = assured("");
    let delay = |id, time, delay| event(id, "quality", "disk", time, &format!(r#"{{"delay_ms": {delay}}}"#));
    tarifa.refuses("import events -", &delay("0", "2026-04-02T00:00", -1), "data.delay_ms");
    let records =
        [("1", "2026-04-02T00:00", 20), ("2", "2026-04-03T00:00", 80), ("3", "2026-05-03T00:00", 51)];
    tarifa.send(&records.map(|(id, time, milliseconds)| delay(id, time, milliseconds)));
    tarifa.close("2026-06-01");
    assert_eq!(
        tarifa.rows(
            "SELECT period_start, working, amount FROM reports.invoice_lines WHERE kind = 'sla_credit'"
        ),
        ["2026-05-01 5% of 100.00: delay of 51 ms, over 50 -5.00"]
    );
}

#[test]
fn the_platform_reads_each_services_promises() {
    let tarifa = assured("class_price: 12");
    let site = tarifa.serve();
    let promise = json!({
        "service": "disk", "service_class": "assured", "price": "12", "availability_percent": "99.9",
        "bandwidth_mbps": null, "delay_ms": "50", "loss_percent": null,
    });
    assert_eq!(tarifa.api(&site, "--scope ingest").get("/promises").json(200)["data"], json!([promise]));
    assert_eq!(tarifa.apply(&tarifa.run("catalog export")), "");
}
