//! Sessions made from starts and stops.

use serde_json::json;

use crate::harness::{ANA, Tarifa, event};

/// `what` is `started` or `stopped`, and `time` is on 2 March.
fn instance(service: &str, id: &str, what: &str, time: &str) -> String {
    event(
        &format!("{service}-{id}"),
        &format!("instance.{what}"),
        service,
        &format!("2026-03-02T{time}"),
        "null",
    )
}

fn sessions(tarifa: &Tarifa) -> Vec<String> {
    tarifa.rows(
        "SELECT to_char(opened_at, 'HH24'), coalesce(to_char(closed_at, 'HH24'), 'open')
        FROM sessions ORDER BY 1",
    )
}

fn with_vm() -> Tarifa {
    let tarifa = Tarifa::new();
    tarifa.add_vps("vm", "2026-03-01");
    tarifa
}

#[test]
fn a_stray_stop_is_listed_in_every_order_of_arrival() {
    let tarifa = Tarifa::new();
    tarifa.apply("effective_from: 2026-01-01\nvps: {per_vcpu_hour: 0.10}");
    let happenings =
        [("started", "13:00:07"), ("stopped", "13:00:06"), ("started", "13:00:07"), ("stopped", "15:00:07")];
    let orders: Vec<_> = (0..256)
        .map(|number| [0, 2, 4, 6].map(|shift| (number >> shift) & 3_usize))
        .filter(|order| (0..4).all(|index| order.contains(&index)))
        .collect();
    let services = (0..24).map(|vm| format!("\nvm{vm},{ANA},vps,Porto,2026-03-01,free,free,0,1,1,debian"));
    let header = "ref,client,kind,city,started_at,disk_type,tariff,capacity_gb,vcpus,ram_gb,os";
    tarifa.import("services", &(header.to_owned() + &services.collect::<String>()));
    for turn in 0..4 {
        let next = |(vm, order): (usize, &[usize; 4])| {
            let (what, time) = happenings[order[turn]];
            instance(&format!("vm{vm}"), &order[turn].to_string(), what, time)
        };
        tarifa.send(&orders.iter().enumerate().map(next).collect::<Vec<_>>());
    }
    tarifa.close("2026-04-01");
    assert_eq!(tarifa.rows("SELECT amount FROM reports.invoice_lines"), ["0.20"; 24]);
    assert_eq!(
        tarifa.rows("SELECT count(*) FROM reports.ignored_events WHERE reason = 'a stop while stopped'"),
        ["24"]
    );
}

#[test]
fn a_lost_stop_ends_at_the_platforms_list_until_the_true_one_arrives() {
    let tarifa = with_vm();
    tarifa.add_vps("other", "2026-03-01");
    let site = tarifa.serve();
    let api = tarifa.api(&site, "--scope ingest");
    api.send(&[instance("vm", "1", "started", "00:00")]);
    let findings =
        api.post("/running-instances", r#"{"at": "2026-03-02T20:00:00Z", "services": ["other", "ghost"]}"#);
    assert_eq!(findings.json(200), json!({"ended": ["vm"], "not_running": ["other"], "unknown": ["ghost"]}));
    assert_eq!(tarifa.rows("SELECT service, closed_by FROM reports.lost_stops"), ["vm running_list"]);
    tarifa.close("2026-04-01");
    assert_eq!(tarifa.billed(), ["2026-03-01 compute 0.20"]);

    api.send(&[instance("vm", "2", "stopped", "05:00")]);
    tarifa.close("2026-05-01");
    assert_eq!(tarifa.billed(), ["2026-03-01 compute 0.05"]);
    assert!(tarifa.rows("SELECT service FROM reports.lost_stops").is_empty());
}

#[test]
fn a_resize_between_start_and_stop_bills_no_instant_twice() {
    let tarifa = with_vm();
    tarifa.send(&[instance("vm", "1", "started", "00:00"), instance("vm", "2", "stopped", "15:00")]);
    tarifa.run("resize vm --at '2026-03-02 10:00' --vcpus 16");
    tarifa.close("2026-04-01");
    assert_eq!(tarifa.billed(), ["2026-03-01 compute 0.90"]);
    assert_eq!(tarifa.rows("SELECT sum(quantity) FROM reports.invoice_lines"), ["15"]);
}

#[test]
fn a_start_and_a_stop_at_one_instant_leave_the_state_as_it_was() {
    let tarifa = with_vm();
    let happenings = ["stopped 01", "started 01", "started 03", "started 05", "stopped 05", "started 06"];
    for happening in happenings.into_iter().rev() {
        let (what, hour) = happening.split_once(' ').unwrap();
        tarifa.send(&[instance("vm", happening, what, &format!("{hour}:00"))]);
    }
    assert_eq!(sessions(&tarifa), ["01 01", "03 05", "05 open"]);
    assert_eq!(tarifa.rows("SELECT reason FROM reports.ignored_events"), ["a start while running"]);
}

#[test]
fn events_inside_an_imported_session_are_held_until_it_is_voided() {
    let tarifa = with_vm();
    tarifa.add_session("vm", "2026-03-02 02:00", "2026-03-02 08:00");
    tarifa.send(&[instance("vm", "1", "started", "03:00"), instance("vm", "2", "stopped", "04:00")]);
    assert_eq!((sessions(&tarifa), tarifa.held().len()), (vec!["02 08".into()], 2));

    tarifa.run("void session vm '2026-03-02 02:00' --reason wrong");
    assert_eq!((sessions(&tarifa), tarifa.held().len()), (vec!["03 04".into()], 0));
    tarifa.refuses(
        "import sessions -",
        "service,opened_at,closed_at\nvm,2026-03-02 03:30,2026-03-02 09:00",
        "overlaps",
    );
}

#[test]
fn staff_can_amend_a_session_that_events_made() {
    let tarifa = with_vm();
    let events = [instance("vm", "1", "started", "01:00"), instance("vm", "2", "stopped", "09:00")];
    tarifa.send(&events);
    tarifa.run("amend session vm '2026-03-02 01:00' --closed-at '2026-03-02 04:00' --reason crashed");
    tarifa.send(&events);
    assert_eq!((sessions(&tarifa), tarifa.held().len()), (vec!["01 04".into()], 0));
}
