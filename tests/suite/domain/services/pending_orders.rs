//! An order that waits for the platform holds credit, bills nothing, and expires.

use serde_json::json;

use crate::domain::clients::credit::{figures, prepaid};
use crate::domain::rating::plans::{selling, terms};
use crate::harness::{ANA, PASSWORD, Tarifa, accepted, admin, event, serve_with_password, with_staff};

const HOURLY: &str =
    "--kind vps --vcpus 100 --ram-gb 1 --os debian --disk-type free --tariff free --capacity-gb 0";

fn order(name: &str, plan: &str) -> String {
    format!("order {name} --client {ANA} --city Porto --plan {plan} --pending")
}

fn states(tarifa: &Tarifa) -> Vec<String> {
    tarifa.rows("SELECT service, state FROM reports.orders")
}

fn mail_about(tarifa: &Tarifa, text: &str) -> usize {
    tarifa.run("jobs run");
    tarifa.mail().iter().filter(|mail| mail.replace("=\r\n", "").contains(text)).count()
}

#[test]
fn a_failed_yearly_plan_is_never_invoiced_or_chased() {
    let tarifa = prepaid(selling(""), "400.00");
    tarifa.run(&order("vm", "yearly"));
    assert_eq!(figures(&tarifa), "400.00 0.00 35.00");
    tarifa.refuses(&order("other", "large"), "", "35.00 is available");
    tarifa.refuses(&order("VM", "small"), "", "a service has this ref");
    tarifa.refuses("start vm", "", "still a pending order");

    tarifa.run("fail vm --reason 'No capacity in Porto'");
    tarifa.run("fail vm --reason Again");
    tarifa.refuses("activate vm", "", "its state is failed");
    assert_eq!(figures(&tarifa), "400.00 0.00 400.00");
    tarifa.set_clock("2027-02-01T12:00:00Z");
    tarifa.close("2027-02-01");
    assert_eq!(tarifa.documents(), [""; 0]);
    assert_eq!(mail_about(&tarifa, "No capacity in Porto"), 1);

    tarifa.run(&order("vm", "small"));
    assert_eq!(states(&tarifa), ["vm failed", "vm pending"]);
}

#[test]
fn billing_begins_at_activation_and_once_however_often_it_is_reported() {
    let tarifa = prepaid(selling(""), "30.00");
    tarifa.run(&format!("{} --expires-at 2026-12-05", order("vm", "small")));
    tarifa.set_clock("2026-12-03T12:00:00Z");
    tarifa.close("2026-12-03");
    assert_eq!(tarifa.documents(), [""; 0]);
    tarifa.refuses("activate vm --at 2026-11-30", "", "before the order");

    let site = tarifa.serve();
    let platform = tarifa.api(&site, "--scope ingest");
    std::thread::scope(|threads| {
        for _ in 0..4 {
            threads.spawn(|| {
                assert_eq!(platform.post("/services/vm/activate", "{}").json(200)["status"], "active")
            });
        }
    });
    assert_eq!(terms(&tarifa), ["2026-12-03 2027-01-03 30.00"]);
    assert_eq!(figures(&tarifa), "0.00 0.00 0.00");
    assert_eq!(platform.post("/services/vm/fail", r#"{"reason": "Late"}"#).json(422)["code"], "not_pending");
}

#[test]
fn an_instance_that_started_while_pending_is_billed_from_its_activation() {
    let tarifa = Tarifa::new();
    tarifa.run(&format!("order vm --client {ANA} --city Porto {HOURLY} --pending"));
    tarifa.pass_hours(3);
    tarifa.send(&[event("1", "instance.started", "vm", "2026-12-01T13:00", "null")]);
    tarifa.run("activate vm --at 2026-12-01T14:00");
    tarifa.set_clock("2027-01-01T12:00:00Z");
    tarifa.send(&[event("2", "instance.stopped", "vm", "2026-12-01T19:00", "null")]);
    tarifa.close("2027-01-01");
    assert_eq!((tarifa.billed(), tarifa.held()), (vec!["2026-12-01 compute 5.00".into()], vec![]));
    tarifa.verify_all("");
}

#[test]
fn the_state_at_activation_counts_whenever_its_events_arrive() {
    let events = [
        ("instance.started", "12:10", "null"),
        ("instance.stopped", "12:20", "null"),
        ("objects", "12:10", r#"{"value": 9}"#),
        ("objects", "12:20", r#"{"value": 4}"#),
        ("objects", "12:30", r#"{"change": 1}"#),
        ("objects", "12:30", r#"{"value": 2, "resource": "logs"}"#),
        ("objects", "14:00", r#"{"value": 3, "resource": "logs"}"#),
        ("address", "12:10", r#"{"state": "on"}"#),
        ("upload", "12:10", r#"{"value": 7}"#),
    ];
    let events = Vec::from_iter(events.iter().enumerate().map(|(id, (kind, time, data))| {
        event(&id.to_string(), kind, "vm", &format!("2026-12-01T{time}"), data)
    }));
    for arrived_before in [0, 1, 3, events.len()] {
        let tarifa = Tarifa::new();
        tarifa.apply(
            "effective_from: 2026-12-01\nmeters: {objects: {kind: gauge, per: hour, price: 1}, \
             address: {kind: switch, per: hour, price: 0.5}, upload: {kind: counter, price: 1}}",
        );
        tarifa.run(&format!("order vm --client {ANA} --city Porto {HOURLY} --pending"));
        tarifa.pass_hours(3);
        let (early, late) = events.split_at(arrived_before);
        early.chunks(9).for_each(|batch| drop(tarifa.send(batch)));
        tarifa.run("activate vm --at 2026-12-01T14:00");
        late.rchunks(3).for_each(|batch| drop(tarifa.send(batch)));

        tarifa.set_clock("2027-01-01T12:00:00Z");
        tarifa.run("cancel vm --at 2026-12-02");
        tarifa.close("2027-01-01");
        // For ten hours: eight objects and the address. The instance had stopped.
        let amounts = tarifa.rows("SELECT amount FROM invoice_lines WHERE amount <> 0 ORDER BY amount");
        assert_eq!(
            (amounts, tarifa.held()),
            (vec!["5.00".into(), "80.00".into()], vec![]),
            "{arrived_before}"
        );
        tarifa.verify_all("");
    }
}

#[test]
fn an_order_that_nobody_activates_expires_and_frees_its_credit() {
    let tarifa = prepaid(selling(""), "30.00");
    tarifa.run(&order("vm", "small"));
    tarifa.pass_hours(24);
    tarifa.refuses("activate vm", "", "its state is expired");
    assert_eq!(figures(&tarifa), "30.00 0.00 30.00");
    let mails = mail_about(&tarifa, "vm could not be set up in time");
    assert_eq!(mails, 1, "sent: {:?}, queued: {:?}", tarifa.mail(), tarifa.rows("TABLE jobs"));
    assert_eq!(states(&tarifa), ["vm expired"]);

    let site = tarifa.serve();
    let api = tarifa.api(&site, "--scope read");
    assert_eq!(api.get("/services").json(200)["data"], json!([]));
    assert_eq!(api.get("/services?status=expired").json(200)["data"][0]["ref"], "vm");
}

#[test]
fn closing_an_account_ends_its_orders() {
    let tarifa = selling("");
    tarifa.run(&order("vm", "small"));
    tarifa.run(&format!("client close {ANA}"));
    tarifa.refuses("activate vm", "", "its state is cancelled");
}

#[test]
fn a_setting_makes_orders_from_the_pages_wait() {
    let tarifa = Tarifa::new();
    tarifa.set("TARIFA_PENDING_ORDERS", "on");
    let site = serve_with_password(&tarifa, ANA);
    let (ana, path) = (site.signed_in(ANA, PASSWORD), "/account/order/storage");
    let order = |name| {
        let size = [
            ("name", name),
            ("city", "Porto"),
            ("capacity_gb", "5"),
            ("disk_type", "ssd"),
            ("tariff", "free"),
        ];
        let answer = ana.send(path, &ana.fill_in(path, &size), &[]);
        answer.header("location").split('?').next().unwrap().to_owned()
    };
    let (kept, dropped) = (order("kept"), order("dropped"));
    ana.get(&kept).assert_shows(&["It is being set up", "Storage 5 GB ssd"]);
    assert_eq!(ana.get(&format!("{kept}/activate")).status, 404);
    accepted(ana.fill_in(&format!("{dropped}/cancel"), &[]));

    accepted(
        admin(&with_staff(&tarifa)).fill_in(&format!("{}/activate", kept.replace("/account", "/admin")), &[]),
    );
    assert!(ana.get(&kept).header("location").starts_with("/account/services/"));
    assert_eq!(tarifa.rows("SELECT state FROM reports.orders"), ["activated", "cancelled"]);
}
