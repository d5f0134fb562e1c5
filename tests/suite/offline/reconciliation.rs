//! A customer's own records against the evidence.

use crate::harness::{ANA, Tarifa, event, text};

const METERS: &str = "
vps: {per_vcpu_hour: 1, increment_seconds: 3600}
meters:
  objects: {kind: gauge, per: month, checkpoint: day_start, price: 31}
  job: {kind: record, policy: Job}
policies: ['Policy Job { return instance.cpu * 2; }']";
pub const SESSIONS: &str = "service,opened_at,closed_at
vm,2026-03-02T10:00:00Z,2026-03-02T12:00:20Z
vm,2026-03-05T10:10:00Z,2026-03-05T13:30:00Z
vm,2026-03-09T10:00:00Z,2026-03-09T10:30:00Z
vm,2026-03-31T23:59:30Z,2026-04-01T00:30:00Z
";
const TRANSFERS: &str = "id,service,at,direction,bytes
a,disk,2026-03-04T08:00:00Z,write,10000000000
b,disk,2026-03-31T23:59:50Z,write,30000000000
";

fn events() -> String {
    [
        event("1", "objects", "box", "2026-03-09T23:58", r#"{"value": 5}"#),
        event("2", "job", "box", "2026-03-12T10:00", r#"{"cpu": 1.5}"#),
    ]
    .join("\n")
}

/// One invoice, for March: running time at 1.00 an hour, writes at 0.10 a GB, and two meters.
pub fn billed() -> Tarifa {
    let tarifa = Tarifa::metering(METERS);
    tarifa.add_vps("vm", "2026-03-01");
    tarifa.add_storage("disk", ANA, "2026-03-01", "0");
    tarifa.import("sessions", SESSIONS);
    tarifa.import("transfers", TRANSFERS);
    tarifa.import("events", &events());
    tarifa.close("2026-04-01");
    tarifa
}

/// Each difference's cost and cause.
fn differences(tarifa: &Tarifa, kind: &str, own: &str) -> Vec<String> {
    let file = tarifa.data_dir.path().join("own");
    std::fs::write(&file, own).unwrap();
    let arguments = format!("--key {} --{kind} {} --format json", tarifa.public_key(), file.display());
    let outcome = tarifa.verify(&tarifa.evidence("INV-2026-000001"), &arguments);
    let rows: Vec<serde_json::Value> =
        serde_json::from_slice(&outcome.stdout).unwrap_or_else(|_| panic!("{}", text(&outcome.stderr)));
    assert_eq!(outcome.status.success(), rows.is_empty());
    rows.iter().map(|row| format!("{} {}", row["cost"], row["likely_cause"]).replace('"', "")).collect()
}

#[test]
fn identical_records_give_no_difference() {
    let tarifa = billed();
    let later = format!("{SESSIONS}vm,2026-04-20T10:00:00Z,\nelsewhere,2026-03-02T10:00:00Z,");
    let in_local_style = SESSIONS.replace(',', ";").replace('Z', "").replace('T', " ");
    for (kind, own) in [
        ("sessions", SESSIONS),
        ("sessions", &later),
        ("sessions", &in_local_style),
        ("transfers", TRANSFERS),
        ("events", &events()),
    ] {
        assert_eq!(differences(&tarifa, kind, own), [""; 0], "{own}");
    }
}

#[test]
fn each_planted_difference_in_sessions_is_named_and_priced() {
    let tarifa = billed();
    let sized = SESSIONS.replace("closed_at", "closed_at,vcpus").replace("Z\n", "Z,1\n");
    for (own, expected) in [
        (SESSIONS.replace("vm,2026-03-05T10:10:00Z,2026-03-05T13:30:00Z\n", ""), "4.00 missing on your side"),
        (
            format!("{SESSIONS}vm,2026-03-20T10:00:00Z,2026-03-20T11:30:00Z"),
            "-2.00 missing on the provider's side",
        ),
        (SESSIONS.replace("12:00:20", "11:59:55"), "1.00 rounding up to an increment"),
        (
            SESSIONS.replace("10:10:00Z", "10:10:00+02:00").replace("13:30:00Z", "13:30:00+02:00"),
            "0.00 a time zone",
        ),
        (SESSIONS.replace("10:30:00", "10:30:04"), "0.00 clock skew or latency"),
        (SESSIONS.replace("03-31T23:59:30", "04-01T00:00:10"), "1.00 clock skew or latency at a boundary"),
        (SESSIONS.replace("13:30:00", "11:00:00"), "3.00 a start or stop is missing on one side"),
        (sized.replace("13:30:00Z,1", "13:30:00Z,2"), "-4.00 another size"),
    ] {
        assert_eq!(differences(&tarifa, "sessions", &own), [expected], "{own}");
    }
}

#[test]
fn each_planted_difference_in_transfers_and_events_is_named_and_priced() {
    let tarifa = billed();
    for (kind, own, expected) in [
        ("transfers", TRANSFERS.replace("10000000000", "4000000000"), "0.60 another size"),
        (
            "transfers",
            TRANSFERS.replace("03-31T23:59:50", "04-01T00:00:05"),
            "3.00 clock skew or latency at a boundary",
        ),
        ("transfers", TRANSFERS.replace("08:00:00Z", "08:00:00-05:00"), "0.00 a time zone"),
        (
            "transfers",
            TRANSFERS.replace("a,disk,2026-03-04T08:00:00Z,write,10000000000\n", ""),
            "1.00 missing on your side",
        ),
        (
            "transfers",
            format!("{TRANSFERS}c,disk,2026-03-15,write,5000000000"),
            "-0.50 missing on the provider's side",
        ),
        ("events", events().replace("09T23:58", "10T00:02"), "5.00 a checkpoint"),
        ("events", events().replace("1.5", "1.25"), "0.50 another size"),
    ] {
        assert_eq!(differences(&tarifa, kind, &own), [expected], "{own}");
    }
}

#[test]
fn a_name_without_its_order_code_is_pointed_out() {
    let tarifa = Tarifa::metering(METERS);
    tarifa.add_vps("vm-7bc03ef1", "2026-03-01");
    tarifa.import("sessions", &SESSIONS.replace("vm,", "vm-7bc03ef1,"));
    tarifa.close("2026-04-01");
    let file = tarifa.data_dir.path().join("own");
    std::fs::write(&file, SESSIONS).unwrap();
    let arguments = format!("--key {} --sessions {}", tarifa.public_key(), file.display());
    let outcome = tarifa.verify(&tarifa.evidence("INV-2026-000001"), &arguments);
    assert!(text(&outcome.stderr).contains("the invoice calls it vm-7bc03ef1"));
}

#[test]
fn a_correction_of_one_service_does_not_bring_in_anothers_earlier_sessions() {
    let tarifa = billed();
    tarifa.add_write("late", "disk", "2026-03-20", 50);
    let april = "service,opened_at,closed_at\nvm,2026-03-31T23:59:30Z,2026-04-01T00:30:00Z\n\
        vm,2026-04-02T10:00:00Z,2026-04-02T11:00:00Z\n";
    tarifa.import("sessions", april);
    tarifa.close("2026-05-01");
    assert_eq!(tarifa.rows("SELECT service FROM reports.invoice_lines WHERE is_correction"), ["disk"]);

    let file = tarifa.data_dir.path().join("own");
    std::fs::write(&file, april).unwrap();
    let arguments = format!("--key {} --sessions {}", tarifa.public_key(), file.display());
    let outcome = tarifa.verify(&tarifa.evidence("INV-2026-000002"), &arguments);
    assert!(outcome.status.success(), "{}", text(&outcome.stdout));
}

#[test]
fn a_difference_in_pooled_traffic_costs_what_it_adds_to_the_pools_overage() {
    let tarifa = Tarifa::new();
    tarifa.apply(
        "effective_from: 2026-01-01
traffic_pools: {shared: {per_extra_gb: 0.01}}
tariffs: {pooled: {included_tb: 1, pool: shared}}
plans: {box: {kind: storage, capacity_gb: 1, disk_type: ssd, tariff: pooled, price: 1}}",
    );
    for name in ["one", "other"] {
        tarifa.run(&format!("order {name} --client {ANA} --city Porto --plan box --started-at 2026-11-01"));
    }
    let transfers =
        |gigabytes| format!("id,service,at,direction,bytes\n1,one,2026-11-05,read,{gigabytes}000000000");
    tarifa.import("transfers", &transfers(2300));
    tarifa.close("2026-12-01");
    let number = tarifa.rows("SELECT invoice FROM invoice_lines WHERE kind = 'overage'").remove(0);

    // The two services share 2,000 GB, so only the first 300 GB of any difference were charged for.
    for (own_gigabytes, cost) in [(2100, ",2.00,"), (500, ",3.00,")] {
        let own = tarifa.data_dir.path().join("own.csv");
        std::fs::write(&own, transfers(own_gigabytes)).unwrap();
        let flags = format!("--key {} --transfers {} --format csv", tarifa.public_key(), own.display());
        let differences = text(&tarifa.verify(&tarifa.evidence(&number), &flags).stdout);
        assert!(differences.contains(cost), "{differences}");
    }
}
