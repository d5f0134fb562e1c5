//! A resize never costs an extra month, earns an extra allowance or restarts a session.

use crate::harness::{ANA, Tarifa};

#[test]
fn a_session_carries_on_at_the_new_rate_with_no_second_startup() {
    let tarifa = Tarifa::new();
    tarifa.apply("effective_from: 2026-01-01\nvps: {startup: 5}");
    tarifa.add_vps("vm", "2026-03-01");
    tarifa.add_session("vm", "2026-03-02T00:00:00Z", "2026-03-02T15:00:00Z");
    tarifa.run("resize vm --vcpus 16 --at 2026-03-02T10:00:00Z");
    tarifa.close("2026-04-01");
    assert_eq!(
        tarifa.rows("SELECT kind, quantity, amount FROM reports.invoice_lines"),
        ["compute 10 0.10", "compute 5 0.80", "startup 1 5.00"]
    );
}

#[test]
fn each_date_goes_to_the_size_in_force_at_its_end() {
    let tarifa = Tarifa::new();
    tarifa.add_storage("disk", ANA, "2026-06-01", "30");
    tarifa.run("resize disk --capacity-gb 900 --at 2026-06-16T08:00:00Z");
    tarifa.run("resize disk --capacity-gb 60 --at 2026-06-16T23:00:00Z");
    tarifa.close("2026-08-01");
    assert_eq!(tarifa.billed(), ["2026-06-01 storage 45.00", "2026-07-01 storage 60.00"]);
}

#[test]
fn a_part_month_costs_the_same_with_a_resize_that_changes_no_fee() {
    for (prorate, storage, regional_fee) in [(false, "30.00", "3.00"), (true, "11.00", "1.10")] {
        let tarifa = Tarifa::with_settings(&format!("currency: EUR\nprorate: {prorate}"));
        let header = "ref,client,kind,city,started_at,cancelled_at,disk_type,tariff,capacity_gb";
        tarifa.import(
            "services",
            &format!("{header}\ndisk,{ANA},storage,Oslo,2026-06-10,2026-06-20 09:00,ssd,free,30"),
        );
        tarifa.run("resize disk --tariff metered --at 2026-06-14T12:00:00Z");
        tarifa.close("2026-07-01");
        assert_eq!(tarifa.rows("SELECT amount FROM reports.invoice_lines"), [storage, regional_fee]);
    }
}

#[test]
fn the_last_tariff_prices_the_whole_periods_traffic() {
    let tarifa = Tarifa::new();
    tarifa.apply("effective_from: 2026-01-01\ntariffs: {large: {included_tb: 1.5, per_extra_gb: 0.01}}");
    tarifa.add_storage("disk", ANA, "2026-06-01", "0");
    tarifa.run("resize disk --tariff large --disk-type free --at 2026-06-16");
    tarifa.add_write("before", "disk", "2026-06-10", 1200);
    tarifa.add_write("after", "disk", "2026-06-20", 800);
    tarifa.close("2026-07-01");
    assert_eq!(tarifa.billed(), ["2026-06-01 overage 5.00", "2026-06-01 writes 120.00"]);
}

#[test]
fn a_resize_keeps_the_anniversary_and_can_be_voided() {
    let tarifa = Tarifa::new();
    tarifa.import("clients", "email,name,country,cycle\nbo@example.com,Bo,NO,anniversary");
    tarifa.add_storage("disk", "bo@example.com", "2026-06-10", "30");
    tarifa.run("resize disk --capacity-gb 60 --at 2026-06-25");
    tarifa.add_storage("disk", "bo@example.com", "2026-06-10", "30");
    tarifa.close("2026-07-10");
    assert_eq!(tarifa.billed(), ["2026-06-10 storage 45.00"]);

    tarifa.run("void resize disk 2026-06-25 --reason 'never carried out'");
    tarifa.close("2026-08-10");
    assert_eq!(tarifa.billed(), ["2026-06-10 storage 30.00", "2026-07-10 storage 30.00"]);
}

#[test]
fn an_impossible_resize_is_refused_with_its_cause() {
    let tarifa = Tarifa::new();
    tarifa.add_storage("disk", ANA, "2026-06-01", "30");
    tarifa.run("resize disk --disk-type free --at 2026-07-01");
    for (arguments, cause) in [
        ("--capacity-gb 5 --at 2026-06-10", "void that resize first"),
        ("--vcpus 2", "a service of kind storage does not have this"),
        ("--tariff gold", "no such name under `tariffs`"),
        ("--capacity-gb 30", "already has that configuration"),
        ("--capacity-gb 5 --at 2026-05-01", "before the service started"),
    ] {
        tarifa.refuses(&format!("resize disk {arguments}"), "", cause);
    }
}
