//! Price lists: inheritance, windows, and writing the catalog back.

use crate::domain::rating::cases::run_steps;
use crate::domain::rating::meters::report;
use crate::harness::{ANA, Tarifa, case_folder};

#[test]
fn a_list_takes_what_it_does_not_state_from_the_one_that_it_overrides() {
    let tarifa = Tarifa::metering(
        "meters: {m: {kind: counter, price: 1}}
price_lists:
  nights: {windows: [{start: 0 22 * * *, end: 0 6 * * *}], meters: {m: {price: 10}}, vps: {per_vcpu_hour: 5}}
  reserved: {overrides: nights, vps: {per_vcpu_hour: 0.50}, disk_types: {free: {monthly: 3}}}
agreements: {deal: {price_list: reserved, from: 2026-03-01, until: 2026-04-01}}",
    );
    tarifa.add_vps("vm", "2026-03-01");
    tarifa.add_session("vm", "2026-03-31 20:00", "2026-04-01 02:00");
    let one = r#""value": 1"#;
    report(
        &tarifa,
        &["03-02T21:59", "03-02T22:00", "03-03T05:59", "03-03T06:00", "04-02T23:00"].map(|time| (time, one)),
    );
    tarifa.close("2026-05-01");
    assert_eq!(
        tarifa.billed(),
        [
            "2026-03-01 compute 2.00",
            "2026-03-01 m 22.00",
            "2026-03-01 storage 3.00",
            "2026-04-01 compute 0.02",
            "2026-04-01 m 1.00"
        ]
    );
}

#[test]
fn windows_still_repeat_many_years_on() {
    let tarifa = Tarifa::metering(
        "meters: {m: {kind: switch, per: hour, price: 0}}
price_lists: {firsts: {windows: [{start: 0 0 1 * *, end: 0 3 1 * *}], meters: {m: {price: 1}}}}
agreements: {deal: {price_list: firsts}}",
    );
    report(&tarifa, &[("03-01T00:00", r#""state": "on""#)]);
    tarifa.set_clock("2036-03-02T00:00:00Z");
    tarifa.close("2036-03-01");
    assert_eq!(
        tarifa.rows("SELECT count(*), min(amount), max(amount) FROM reports.invoice_lines"),
        ["120 3.00 3.00"]
    );
}

#[test]
fn faulty_lists_are_refused() {
    let tarifa = Tarifa::new();
    for (lists, cause) in [
        ("a: {overrides: b}, b: {overrides: a}", "circle"),
        ("a: {overrides: nothing}", "no such price list"),
        ("a: {windows: [{start: soon, end: 0 2 * * *}]}", "not a cron line"),
        ("a: {windows: [{start: '* * * * *', end: 0 2 * * *}]}", "24 times a day"),
        ("a: {gpus: {h100: {hourly: 1}}}", "only what the catalog itself has"),
    ] {
        tarifa.refuses(
            "catalog apply -",
            &format!("effective_from: 2026-01-01\nprice_lists: {{{lists}}}"),
            cause,
        );
    }
}

#[test]
fn an_exported_catalog_changes_nothing_here_and_bills_the_same_elsewhere() {
    let original = run_steps("meters");
    let exported = original.run("catalog export");
    assert_eq!(original.apply(&exported), "");

    let (copy, folder) = (Tarifa::empty(), case_folder("meters"));
    let file = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
    copy.import("clients", &file("clients.csv"));
    copy.apply(&exported);
    copy.import("services", &file("services.csv"));
    copy.import("events", &file("events.jsonl"));
    copy.close("2026-05-01");
    assert!(exported.contains(ANA));
    assert_eq!((copy.billed(), copy.run("catalog export")), (original.billed(), exported));
}
