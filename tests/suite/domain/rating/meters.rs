//! Counters, gauges, switches, tiers and the monthly cap.

use crate::harness::{Tarifa, event};

/// Each event is given as a time in 2026, such as `03-02T00:00`, and the fields of its data.
fn billed(meter: &str, usage: &[(&str, &str)]) -> Vec<String> {
    let tarifa = Tarifa::metering(&format!("meters: {{m: {{{meter}}}}}"));
    report(&tarifa, usage);
    tarifa.close("2026-05-01");
    tarifa.billed()
}

/// Sends events of the meter `m` for the service `box`.
pub fn report(tarifa: &Tarifa, usage: &[(&str, &str)]) {
    let as_event = |(id, (time, data)): (usize, &(&str, &str))| {
        event(&format!("{time} {id}"), "m", "box", &format!("2026-{time}"), &format!("{{{data}}}"))
    };
    tarifa.send(&usage.iter().enumerate().map(as_event).collect::<Vec<_>>());
}

#[test]
fn tiers_are_graduated_or_by_volume_and_include_their_upper_bound() {
    let usage = [
        ("03-02T00:00", r#""value": 5"#),
        ("03-03T00:00", r#""value": 0.5"#),
        ("04-02T00:00", r#""value": 5"#),
    ];
    let tiers = "kind: counter, unit: GB, tiers: [{up_to: 5, price: 2.00}, {price: 1.00}]";
    assert_eq!(billed(tiers, &usage), ["2026-03-01 m 10.50", "2026-04-01 m 10.00"]);
    assert_eq!(
        billed(&format!("{tiers}, tier_mode: volume"), &usage),
        ["2026-03-01 m 5.50", "2026-04-01 m 10.00"]
    );
}

#[test]
fn numbers_are_exact_and_scaled() {
    let usage = [("03-02T00:00", r#""value": 9007199254740993"#), ("03-02T00:00", r#""value": "0.5e1""#)];
    assert_eq!(billed("kind: counter, scale: 100, price: 1", &usage), ["2026-03-01 m 90071992547409.98"]);
}

#[test]
fn a_gauge_takes_its_value_before_its_changes_and_carries_across_periods() {
    let usage = [
        ("03-31T14:00", r#""change": 2"#),
        ("03-31T14:00", r#""value": 100"#),
        ("03-31T14:00", r#""value": 1"#),
        ("04-01T05:00", r#""change": -3"#),
    ];
    assert_eq!(
        billed("kind: gauge, per: hour, price: 1", &usage),
        ["2026-03-01 m 30.00", "2026-04-01 m 15.00"]
    );
}

#[test]
fn resources_add_up_and_a_month_is_the_periods_length() {
    let usage = [
        ("03-01T00:00", r#""value": 1, "resource": "a""#),
        ("04-16T00:00", r#""value": 4, "resource": "b""#),
    ];
    assert_eq!(
        billed("kind: gauge, per: month, price: 1", &usage),
        ["2026-03-01 m 1.00", "2026-04-01 m 3.00"]
    );
}

#[test]
fn a_checkpoint_sees_only_midnights() {
    let usage = [
        ("04-01T00:00", r#""value": 30"#),
        ("04-01T00:01", r#""value": 900"#),
        ("04-01T23:59", r#""value": 0"#),
    ];
    assert_eq!(
        billed("kind: gauge, per: month, checkpoint: day_start, price: 1", &usage),
        ["2026-04-01 m 1.00"]
    );
}

#[test]
fn a_switch_counts_its_time_on_once() {
    let (on, off) = (r#""state": "on""#, r#""state": "off""#);
    let usage = [
        ("03-02T00:00", on),
        ("03-02T00:30", on),
        ("03-02T01:00", off),
        ("03-02T01:00", on),
        ("03-02T02:00", off),
    ];
    assert_eq!(billed("kind: switch, per: second, price: 0.001", &usage), ["2026-03-01 m 7.20"]);
}

#[test]
fn a_price_applies_at_the_instant_of_use_and_tiers_from_the_periods_start() {
    let tarifa = Tarifa::metering("meters: {m: {kind: gauge, per: hour, price: 1}}");
    report(
        &tarifa,
        &[
            ("03-09T20:00", r#""value": 1"#),
            ("03-10T01:00", r#""value": 0"#),
            ("04-30T21:00", r#""value": 1"#),
        ],
    );
    tarifa.apply("effective_from: 2026-03-10\nmeters: {m: {price: 10}}");
    tarifa.apply("effective_from: 2026-04-01\nmeters: {m: {tiers: [{up_to: 1, price: 0}, {price: 3}]}}");
    tarifa.apply("effective_from: 2026-04-15\nmeters: {m: {tiers: [{price: 99}]}}");
    tarifa.close("2026-05-01");
    assert_eq!(tarifa.billed(), ["2026-03-01 m 14.00", "2026-04-01 m 6.00"]);
}

#[test]
fn the_cap_bills_the_earliest_hours_and_is_shared_across_a_resize() {
    let tarifa = Tarifa::new();
    tarifa.apply("effective_from: 2026-01-01\nvps: {monthly_cap_hours: 672}");
    tarifa.add_vps("vm", "2026-03-01");
    tarifa.add_session("vm", "2026-03-01", "2026-04-02");
    tarifa.run("resize vm --at 2026-03-26 --vcpus 10");
    tarifa.close("2026-05-01");
    // 600 h at 0.01, and the 72 that are left at 0.10.
    assert_eq!(tarifa.billed(), ["2026-03-01 compute 13.20", "2026-04-01 compute 2.40"]);
}

#[test]
fn a_faulty_meter_is_refused_with_its_cause() {
    let tarifa = Tarifa::metering("meters: {m: {kind: counter, price: 1}}");
    report(&tarifa, &[("03-02T00:00", r#""value": 1"#)]);
    for (meters, cause) in [
        ("n: {kind: gauge, price: 1}", "needs `per`"),
        ("n: {kind: record}", "needs a policy"),
        ("n: {kind: counter, tiers: [{up_to: 5, price: 1}]}", "the last tier"),
        (
            "n: {kind: counter, tiers: [{up_to: 5, price: 1}, {up_to: 4, price: 1}, {price: 1}]}",
            "above the last",
        ),
        ("compute: {kind: counter}", "its own events or lines"),
        ("m: {scale: 2}", "once a meter has usage"),
    ] {
        tarifa.refuses(
            "catalog apply -",
            &format!("effective_from: 2026-01-01\nmeters: {{{meters}}}"),
            cause,
        );
    }
}

#[test]
fn use_outside_a_flat_list_over_tiers_is_never_free() {
    let tarifa = Tarifa::metering(
        "meters: {m: {kind: counter, tiers: [{up_to: 5, price: 2}, {price: 1}]}}
price_lists: {flat: {meters: {m: {price: 0.5}}}}
agreements: {trial: {price_list: flat, until: 2026-03-10}}",
    );
    report(&tarifa, &[("03-20T12:00", r#""value": 100"#), ("04-20T12:00", r#""value": 100"#)]);
    tarifa.close("2026-05-01");
    assert_eq!(tarifa.billed(), ["2026-03-01 m 50.00", "2026-04-01 m 105.00"]);
}
