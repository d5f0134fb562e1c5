//! The policy language, by itself and on bills.

use rust_decimal::{Decimal, RoundingStrategy};

use crate::domain::rating::meters::report;
use crate::harness::{Tarifa, event, succeeded};

/// The two policies of N. Viana, "Um serviço para flexibilização da tarifação em nuvens de infraestrutura"
/// (UFC, 2013), written from its description.
const THESIS: &str = "
Policy OnDemand {
  var { cost: float; discount: double; }
  rules {
    cost = (instance.memory + instance.cpu + instance.storage + instance.transactions + instance.upload) * $p;
    cost = cost + instance.software + instance.service + 0.14;
    discount = instance.sla;
    if (instance.energy_saved >= 0.5) { discount = discount + 0.03; }
    if (instance.storage >= 0.8) { discount = discount + 0.04; }
    cost = cost - cost * discount;
  }
  return cost;
}
Policy Reserved extends OnDemand { var { fee, cost; } rules { fee = 0.0014; cost = cost + fee; } return cost; }";

#[test]
fn the_values_of_the_thesis_tables_5_2_and_5_3_are_reproduced() {
    let tarifa = Tarifa::empty();
    for (used, saved, software, sla, on_demand, reserved) in [
        ("0.5", "0.3", "0.07", "0.03", "0.30070", "0.28949"),
        ("0.8", "0.5", "0.07", "0", "0.30504", "0.28710"),
        ("0.3", "0", "0.14", "0", "0.36800", "0.36160"),
    ] {
        let resources =
            ["memory", "cpu", "storage", "transactions", "upload"].map(|name| format!("\"{name}\": {used}"));
        let others =
            format!(r#""energy_saved": {saved}, "software": {software}, "service": 0.07, "sla": {sla}"#);
        let record = format!("{{{}, {others}}}", resources.join(", "));
        for (name, price, published) in [("OnDemand", "0.012", on_demand), ("Reserved", "0.0068", reserved)] {
            let command =
                format!("policy eval - --name {name} --record '{record}' --prices '{{\"p\": {price}}}'");
            let exact: Decimal = succeeded(tarifa.attempt(&command, THESIS)).trim().parse().unwrap();
            assert_eq!(
                exact.round_dp_with_strategy(5, RoundingStrategy::MidpointAwayFromZero),
                published.parse().unwrap()
            );
        }
    }
}

#[test]
fn operators_and_functions_are_exact() {
    let tarifa = Tarifa::with_settings("currency: EUR\ntime_zone: Asia/Tokyo");
    for (body, amount) in [
        ("return 0.1 + 0.2;", "0.3"),
        ("return 1 / 3 * 3;", "1"),
        ("return 2 - 3 - -4 * (1 + 1) / 4;", "1"),
        ("return min(3, 1, 2) + max(10, 20) + ceil(0.1) * 100 + floor(-0.1) * 1000;", "-879"),
        ("return round(2.345, 2) + round(-0.5, 0);", "1.35"),
        ("return instance . x /* a comment */ * $ y; // another\n", "6"),
        ("return time.month * 1000000 + time.day * 10000 + time.weekday * 100 + time.hour;", "4010305"),
        (
            "var { a, b; } rules { if (1 > 2) { a = 1; } \
        else if (not 1 == 2 and 1 != 1 or 2 <= 2) { a = 2; } else { a = 3; } } return a + b;",
            "2",
        ),
        ("var { a; } rules { if (a != 0 and 1 / a > 0) { a = instance.missing; } } return a;", "0"),
    ] {
        let command = r#"policy eval - --record '{"x": "2"}' --prices '{"y": 3}' --at 2026-03-31T20:00:00Z"#;
        assert_eq!(
            succeeded(tarifa.attempt(command, format!("Policy P {{ {body} }}"))).trim(),
            amount,
            "{body}"
        );
    }
}

#[test]
fn faults_point_at_the_text() {
    let tarifa = Tarifa::empty();
    let deep = format!("Policy P {{ return {}1{}; }}", "(".repeat(20_000), ")".repeat(20_000));
    for (source, fault) in [
        (
            "Policy P {\n  return cots;\n}",
            "line 2, column 10: `cots` is undeclared; add it under `var`\n    return cots;\n           ^^^^",
        ),
        ("Policy P { return $gpu; }", "unknown price"),
        ("Policy P { return 1 }", "line 1, column 21"),
        ("Policy Q extends P { return 1; } Policy P extends Q { return 1; }", "circle"),
        ("Policy P { return 1'); DROP TABLE prices; --; }", "line 1, column 20"),
        ("Policy P { return instance.cpu; }", "no number for instance.cpu"),
        ("Policy P { return 1 / 0; }", "division by zero"),
        (&deep, "64"),
        (&" ".repeat(70_000), "64 KiB"),
    ] {
        tarifa.refuses("policy eval -", source, fault);
    }
}

#[test]
fn a_call_of_15_minutes_costs_1_50_and_with_10_percent_off_in_december_1_35() {
    let policy = "Policy Call { var { c; } rules { c = instance.volume * $price; \
        if (time.month == 12) { c = c * 0.9; } } return c; }";
    let meter =
        "meters: {m: {kind: switch, unit: minute, per: second, scale: 60, price: 0.10, policy: Call}}";
    let tarifa = Tarifa::metering(&format!("{meter}\npolicies: ['{policy}']"));
    tarifa.set_clock("2027-01-01T00:00:00Z");
    let (on, off) = (r#""state": "on""#, r#""state": "off""#);
    report(&tarifa, &[("11-02T10:00", on), ("11-02T10:15", off), ("12-02T10:00", on), ("12-02T10:15", off)]);
    tarifa.close("2027-01-01");
    assert_eq!(tarifa.billed(), ["2026-11-01 m 1.50", "2026-12-01 m 1.35"]);
}

fn recording(policy: &str) -> Tarifa {
    Tarifa::metering(&format!(
        "meters: {{m: {{kind: record, policy: P, prices: {{p: 1}}}}}}\npolicies: ['{policy}']"
    ))
}

#[test]
fn records_are_summed_exactly_and_each_priced_by_the_version_at_its_time() {
    let tarifa = recording(
        "Policy Base { var { c; } rules { c = instance.x * $p; } return 0; } Policy P extends Base { return c; }",
    );
    tarifa.apply(
        "effective_from: 2026-03-10\npolicies: ['Policy Base { var { c; } rules { c = 100; } return 0; }']",
    );
    report(
        &tarifa,
        &["03-02T00:00", "03-03T00:00", "03-04T00:00", "03-10T00:00"].map(|time| (time, r#""x": 0.004"#)),
    );
    tarifa.close("2026-04-01");
    assert_eq!(tarifa.billed(), ["2026-03-01 m 100.01"]);
}

#[test]
fn a_record_that_cannot_be_priced_is_held_until_the_policy_can() {
    let tarifa = recording("Policy P { return $p / instance.x; }");
    report(
        &tarifa,
        &[("03-02T00:00", r#""x": 0"#), ("03-03T00:00", r#""y": 1"#), ("03-04T00:00", r#""x": 4"#)],
    );
    let held = tarifa.held();
    assert!(
        held.len() == 2 && held[0].ends_with("division by zero") && held[1].ends_with("instance.x"),
        "{held:?}"
    );
    tarifa.apply("effective_from: 2026-03-01\npolicies: ['Policy P { return $p / max(instance.x, 1); }']");
    tarifa.close("2026-04-01");
    assert_eq!((tarifa.billed(), tarifa.held().len()), (vec!["2026-03-01 m 1.25".into()], 1));
}

#[test]
fn a_period_that_cannot_be_priced_holds_up_only_its_own_client() {
    let policy = |body| format!("policies: ['Policy P {{ return {body}; }}']");
    let meter = "meters: {m: {kind: counter, policy: P, price: 6}}";
    let tarifa = Tarifa::metering(&format!("{meter}\n{}", policy("$price / (instance.volume - 2)")));
    tarifa.import("clients", "email,name,country\nbo@example.com,Bo,PT");
    tarifa.add_storage("disk", "bo@example.com", "2026-03-01", "0");
    report(&tarifa, &[("03-02T00:00", r#""value": 2"#)]);
    tarifa.send(&[event("1", "m", "disk", "2026-03-02T00:00", r#"{"value": 5}"#)]);
    tarifa.refuses(
        "close --until 2026-04-01",
        "",
        "ana@example.com: m of box from 2026-03-01 cannot be priced",
    );
    tarifa.refuses("bill ana@example.com", "", "division by zero");
    assert_eq!(tarifa.rows("SELECT client, total FROM reports.invoices"), ["bo@example.com 2.00"]);

    tarifa.send(&[event("2", "m", "box", "2026-03-02T00:00", r#"{"value": 1}"#)]);
    tarifa.close("2026-04-01");
    assert_eq!(tarifa.balance(), "-6.00");
}

#[test]
fn an_unknown_price_is_refused_on_saving() {
    let tarifa = recording("Policy P { return $p; }");
    let file = "effective_from: 2026-04-01\npolicies: ['Policy P { return $p + $q; }']";
    tarifa.refuses("catalog apply -", file, "line 1, column 24: unknown price: the meter m has no `q`");
}
