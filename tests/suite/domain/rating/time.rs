//! Time zones, clock changes and the running bill.

use crate::harness::{ANA, Tarifa};

fn in_zone(zone: &str) -> Tarifa {
    Tarifa::with_settings(&format!("currency: EUR\ntime_zone: {zone}"))
}

#[test]
fn a_day_with_a_clock_change_has_its_elapsed_hours() {
    let tarifa = in_zone("Europe/Berlin");
    tarifa.add_vps("vm", "2026-03-01");
    tarifa.add_session("vm", "2026-03-29", "2026-03-30");
    tarifa.add_session("vm", "2026-10-25", "2026-10-26");
    tarifa.close("2026-11-01");
    assert_eq!(tarifa.rows("SELECT quantity, amount FROM reports.invoice_lines"), ["23 0.23", "25 0.25"]);
}

#[test]
fn closing_after_local_and_after_utc_midnight_gives_one_invoice() {
    let tarifa = in_zone("Asia/Tokyo");
    tarifa.add_storage("disk", ANA, "2026-03-01", "10");
    tarifa.set_clock("2026-03-31T14:59:59Z");
    tarifa.refuses("close --until 2026-04-01", "", "in the future");
    for instant in ["2026-03-31T15:00:01Z", "2026-04-01T00:00:01Z"] {
        tarifa.set_clock(instant);
        tarifa.close("2026-04-01");
        assert_eq!(
            tarifa.rows("SELECT number, issued_on FROM reports.invoices"),
            ["INV-2026-000001 2026-04-01"]
        );
    }
}

#[test]
fn a_local_time_that_is_skipped_or_repeated_is_refused() {
    let tarifa = in_zone("Europe/Lisbon");
    tarifa.add_vps("vm", "2026-01-01");
    for (time, cause) in [("2026-03-29 01:30", "skips"), ("2026-10-25 01:30", "repeats")] {
        let expected =
            format!("line 2, column opened_at, value \"{time}:00\": a clock change {cause} this time");
        tarifa.refuses("import sessions -", &format!("service,opened_at\nvm,{time}"), &expected);
    }
    tarifa.add_session("vm", "2026-10-25 01:30+01:00", "2026-10-25 02:00");
    assert_eq!(tarifa.rows("SELECT closed_at - opened_at FROM sessions"), ["01:30:00"]);
}

#[test]
fn no_hour_is_lost_where_midnight_is_skipped_or_repeated() {
    // Havana repeats the first hour of 1 November 2026, and Asunción skipped that of 1 October 2023.
    for (zone, opened_at, closed_at) in [
        ("America/Havana", "2026-11-01T04:00:00Z", "2026-11-01T09:00:00Z"),
        ("America/Asuncion", "2023-10-01T02:00:00Z", "2023-10-01T07:00:00Z"),
    ] {
        let tarifa = in_zone(zone);
        tarifa.add_vps("vm", opened_at);
        tarifa.add_session("vm", opened_at, closed_at);
        tarifa.close("2026-12-01");
        assert_eq!(tarifa.rows("SELECT sum(quantity) FROM reports.invoice_lines"), ["5"], "{zone}");
    }
}

#[test]
fn a_running_bill_stops_at_the_instant_given() {
    let tarifa = Tarifa::new();
    tarifa.add_vps("vm", "2026-03-01");
    tarifa.add_session("vm", "2026-03-01", "");
    let bill = tarifa.run(&format!("bill {ANA} --at 2026-03-05T04:00:00Z --format csv"));
    assert!(bill.contains("vm,compute,2026-03-01,2026-04-01,false,100,hour,0.01,1.00"), "{bill}");
}

#[test]
fn a_session_keeps_the_increment_that_it_opened_with() {
    let tarifa = Tarifa::new();
    tarifa.apply("effective_from: 2026-03-01\nvps: {per_vcpu_hour: 1, increment_seconds: 3600}");
    tarifa.apply("effective_from: 2026-03-10T00:30:00Z\nvps: {increment_seconds: 1}");
    tarifa.add_vps("vm", "2026-03-01");
    tarifa.add_session("vm", "2026-03-10T00:00:00Z", "2026-03-10T01:06:00Z");
    tarifa.add_session("vm", "2026-03-11T00:00:00Z", "2026-03-11T00:06:00Z");
    tarifa.close("2026-04-01");
    assert_eq!(tarifa.billed(), ["2026-03-01 compute 2.10"]);
}

#[test]
fn nothing_before_billed_until_is_billed() {
    let tarifa = Tarifa::new();
    let header = "ref,client,kind,city,started_at,billed_until,disk_type,tariff,capacity_gb";
    tarifa
        .import("services", &format!("{header}\nold,{ANA},storage,Porto,2015-06-10,2026-04-21,ssd,free,30"));
    tarifa.close("2026-06-01");
    assert_eq!(tarifa.billed(), ["2026-04-01 storage 10.00", "2026-05-01 storage 30.00"]);
}
