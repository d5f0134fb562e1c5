//! Many rates become one line, except in periods that an earlier release closed.

use crate::db::releases;
use crate::harness::{ANA, Tarifa, event, succeeded};

/// A switch and a VPS are on from midnight on the 2nd, for an hour at each of 0.0040, 0.0041 and so on.
fn run_at_rates(tarifa: &Tarifa, month: &str, rates: u32) {
    for hour in 0..rates {
        tarifa.apply(&format!(
            "effective_from: {month}-02T0{hour}:00:00Z
meters: {{lamp: {{kind: switch, per: hour, price: 0.004{hour}}}}}
vps: {{per_vcpu_hour: 0.004{hour}}}"
        ));
    }
    let (start, end) = (format!("{month}-02T00:00"), format!("{month}-02T{rates:02}:00"));
    tarifa.send(&[
        event(&start, "lamp", "vm", &start, r#"{"state": "on"}"#),
        event(&end, "lamp", "vm", &end, r#"{"state": "off"}"#),
    ]);
    tarifa.add_session("vm", &start, &end);
}

#[track_caller]
fn assert_verifies(tarifa: &Tarifa, number: &str, version: u32) {
    let evidence = tarifa.evidence(number);
    assert!(evidence.contains(&format!("\"version\": {version}")));
    succeeded(tarifa.verify(&evidence, &format!("--key {}", tarifa.public_key())));
}

#[test]
fn more_than_three_rates_are_one_line_rounded_once() {
    let tarifa = Tarifa::new();
    tarifa.add_vps("vm", "2026-03-01");
    run_at_rates(&tarifa, "2026-03", 10);
    run_at_rates(&tarifa, "2026-04", 3);
    tarifa.close("2026-05-01");
    assert_eq!(
        tarifa.rows(
            "SELECT period_start, kind, quantity, unit_price, amount, working FROM invoice_lines ORDER BY 2"
        ),
        [
            "2026-03-01 compute 10 0.00445 0.04 10 h at 10 rates from 0.004 to 0.0049",
            "2026-03-01 lamp 10 0.00445 0.04 10 hour at 10 rates from 0.004 to 0.0049"
        ]
    );
    assert_verifies(&tarifa, "INV-2026-000001", 2);
}

#[test]
fn a_period_closed_under_the_first_rules_keeps_them_when_it_is_corrected() {
    let tarifa = Tarifa::new();
    tarifa.add_vps("vm", "2026-03-01");
    tarifa.add_storage("disk", ANA, "2026-03-01", "1");
    // This is what the upgrade records of a period that is closed.
    tarifa.database.execute("INSERT INTO earlier_rules VALUES (1, 1, '2026-04-01')");
    run_at_rates(&tarifa, "2026-03", 10);
    run_at_rates(&tarifa, "2026-04", 10);
    tarifa.close("2026-04-01");
    tarifa.add_write("late", "disk", "2026-03-05", 1);
    tarifa.close("2026-05-01");
    assert_eq!(
        tarifa.billed(),
        [
            "2026-03-01 storage 1.00",
            "2026-03-01 writes 0.10",
            "2026-04-01 compute 0.04",
            "2026-04-01 lamp 0.04",
            "2026-04-01 storage 1.00"
        ]
    );
    assert_verifies(&tarifa, "INV-2026-000001", 1);
    assert_verifies(&tarifa, "INV-2026-000002", 2);
}

#[test]
fn many_plans_or_service_classes_in_a_period_are_one_line_too() {
    let tarifa = Tarifa::new();
    tarifa.apply("effective_from: 2020-01-01\nplans: {p1: {kind: metered, price: 1}}");
    tarifa.import(
        "services",
        &format!("ref,client,kind,city,started_at,plan\nbox,{ANA},metered,Porto,2026-04-01,p1"),
    );
    for (price, day) in [(2, "02"), (3, "03"), (4, "04"), (5, "05")] {
        tarifa.apply(&format!(
            "effective_from: 2026-04-{day}
plans: {{p{price}: {{kind: metered, price: {price}}}}}
service_classes: {{c{price}: {{monthly: {price}}}}}
agreements: {{level: {{services: [box], service_class: c{price}}}}}"
        ));
        tarifa.run(&format!("resize box --plan p{price} --at 2026-04-{day}"));
    }
    tarifa.close("2026-05-01");
    // (1 + 2 + 3 + 4 + 26 × 5) / 30, and the same without the first day.
    assert_eq!(
        tarifa.rows("SELECT kind, amount FROM invoice_lines WHERE period_start = '2026-04-01' ORDER BY 1"),
        ["plan 4.67", "service_class 4.63"]
    );
    assert!(!tarifa.run("check").contains("BROKEN"));
}

#[test]
fn a_late_fact_of_no_cost_corrects_no_period_of_any_release() {
    for release in releases::all() {
        let tarifa = releases::restored(&release);
        let transfers = tarifa.rows(
            "SELECT format('late %s,%s,%s,read,0', line.period_end, ref, greatest(started_at, period_start + 1))
            FROM (SELECT DISTINCT service_id, period_start, period_end FROM invoice_lines WHERE kind <> 'plan') AS line
            JOIN services.directory USING (service_id)
            WHERE service_kind <> 'metered'
                AND coalesce(cancelled_at > greatest(started_at, period_start + 1), true)",
        );
        assert!(transfers.len() > 20);
        let corrections = "SELECT count(*), sum(amount) FROM invoice_lines WHERE is_correction";
        let pending = "SELECT count(*), sum(amount) FROM billing.all_unbilled_lines() WHERE is_correction";
        let before = (tarifa.rows(corrections), tarifa.rows(pending));
        tarifa.import("transfers", &format!("id,service,at,direction,bytes\n{}", transfers.join("\n")));
        assert_ne!(tarifa.rows("SELECT count(*) FROM late_marks"), ["0"]);
        assert_eq!(tarifa.rows(pending), before.1);
        tarifa.set_clock("2027-02-01T12:00:00Z");
        tarifa.close("2027-02-01");
        assert_eq!(tarifa.rows(corrections), before.0);
    }
}
