//! Events that arrive while a close or an import is under way.

use std::process::Child;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use diesel::PgConnection;
use diesel::connection::SimpleConnection;

use crate::domain::invoices::close::waiting_for_locks;
use crate::harness::{ANA, Api, Site, Tarifa, event, eventually, start, succeeded};

const MARCH: &str = "2026-03-20T00:00";
const APRIL: &str = "2026-04-01T06:00";

fn serving() -> (Tarifa, Site, Api) {
    let tarifa = Tarifa::metering("meters: {calls: {kind: counter, price: 1}}");
    tarifa.set_clock("2026-04-01T12:00:00Z");
    let site = tarifa.serve();
    let api = tarifa.api(&site, "--scope admin");
    (tarifa, site, api)
}

fn call(id: &str, time: &str) -> String {
    event(id, "calls", "box", time, r#"{"value": 1}"#)
}

/// Holds a command where it first needs that table, for as long as the connection lives.
fn held_at(tarifa: &Tarifa, table: &str, command: &str) -> (PgConnection, Child) {
    let mut obstacle = tarifa.database.connect();
    obstacle.batch_execute(&format!("BEGIN; LOCK TABLE {table} IN SHARE MODE")).unwrap();
    let process = start(&mut tarifa.command(command));
    let waiting =
        format!("SELECT count(*) FROM pg_locks WHERE relation = '{table}'::regclass AND NOT granted");
    eventually(|| tarifa.rows(&waiting) == ["1"]);
    (obstacle, process)
}

fn unbilled(api: &Api) -> String {
    api.get(&format!("/clients/{ANA}/balance")).json(200)["unbilled"].as_str().unwrap().into()
}

fn totals(tarifa: &Tarifa) -> Vec<String> {
    tarifa.rows("SELECT total FROM invoices ORDER BY id")
}

#[test]
fn an_event_during_the_rating_is_stored_at_once_and_is_on_that_invoice() {
    let (tarifa, _site, api) = serving();
    api.send(&[call("before", MARCH)]).json(200);
    let (obstacle, close) = held_at(&tarifa, "waiting_invoices", "close --until 2026-04-01");
    assert_eq!(api.post("/events", &call("during", MARCH)).status, 204);
    assert_eq!(unbilled(&api), "2.00");
    drop(obstacle);

    assert!(succeeded(close.wait_with_output().unwrap()).contains("INV-2026-000001"));
    assert_eq!(totals(&tarifa), ["2.00"]);
    assert_eq!(unbilled(&api), "0.00");
    tarifa.run("check");
}

#[test]
fn an_event_after_the_rating_is_a_correction_and_a_timely_one_is_not() {
    let (tarifa, _site, api) = serving();
    api.send(&[call("before", MARCH)]).json(200);
    let (obstacle, close) = held_at(&tarifa, "invoice_series", "close --until 2026-04-01");
    api.send(&[call("timely", APRIL)]).json(200);
    api.send(&[call("late", MARCH)]).json(200);
    assert_eq!(unbilled(&api), "3.00");
    drop(obstacle);

    succeeded(close.wait_with_output().unwrap());
    assert_eq!((totals(&tarifa), unbilled(&api)), (vec!["1.00".into()], "2.00".into()));
    tarifa.run("check");
    tarifa.set_clock("2026-05-01T12:00:00Z");
    tarifa.close("2026-05-01");
    assert_eq!(totals(&tarifa), ["1.00", "2.00"]);
    tarifa.run("check");
}

#[test]
fn an_event_beside_a_close_that_is_killed_is_billed_by_the_next() {
    let (tarifa, _site, api) = serving();
    api.send(&[call("before", MARCH)]).json(200);
    let (obstacle, mut close) = held_at(&tarifa, "invoice_series", "close --until 2026-04-01");
    api.send(&[call("during", MARCH)]).json(200);
    close.kill().and(close.wait()).unwrap();
    drop(obstacle);

    tarifa.close("2026-04-01");
    assert_eq!(totals(&tarifa), ["2.00"]);
    tarifa.run("check");
}

#[test]
fn a_close_ends_even_while_late_events_never_stop() {
    let (tarifa, _site, api) = serving();
    api.send(&[call("before", MARCH)]).json(200);
    let is_closed = AtomicBool::new(false);
    thread::scope(|threads| {
        for sender in 0..3 {
            let (api, is_closed) = (&api, &is_closed);
            threads.spawn(move || {
                for number in (0..).take_while(|_| !is_closed.load(Ordering::Relaxed)) {
                    api.send(&[call(&format!("{sender}/{number}"), MARCH)]).json(200);
                }
            });
        }
        let close = tarifa.attempt("close --until 2026-04-01", "");
        is_closed.store(true, Ordering::Relaxed);
        succeeded(close);
    });
    assert_eq!(totals(&tarifa).len(), 1);
    tarifa.set_clock("2026-05-01T12:00:00Z");
    tarifa.close("2026-05-01");
    assert_eq!(tarifa.rows("SELECT sum(total) = (SELECT count(*) FROM events) FROM invoices"), ["true"]);
    tarifa.run("check");
}

#[test]
fn an_import_holds_up_only_its_own_services_even_with_a_close_behind_it() {
    let (tarifa, _site, api) = serving();
    tarifa.add_vps("imported", "2026-03-01");
    tarifa.add_vps("other", "2026-03-01");
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "service,opened_at,closed_at\nimported,2026-03-02,2026-03-03\n").unwrap();
    let import = format!("import sessions {}", file.path().display());
    let (obstacle, import) = held_at(&tarifa, "imported_sessions", &import);
    let close = start(&mut tarifa.command("close --until 2026-04-01"));
    eventually(|| waiting_for_locks(&tarifa).parse::<u32>().unwrap() >= 2);

    let started = |id: &str, service| event(id, "instance.started", service, APRIL, "{}");
    thread::scope(|threads| {
        // These requests outnumber the server's connections for batches.
        let waiting = Vec::from_iter((0..6).map(|number| {
            let (api, start) = (&api, started(&number.to_string(), "imported"));
            threads.spawn(move || if number == 0 { api.post("/events", &start) } else { api.send(&[start]) })
        }));
        for number in 0..10 {
            assert_eq!(api.post("/events", &started(&format!("single {number}"), "other")).status, 204);
            api.send(&[call(&format!("batch {number}"), APRIL)]).json(200);
        }
        assert!(waiting.iter().all(|sender| !sender.is_finished()));
        drop(obstacle);
        assert!(waiting.into_iter().all(|sender| sender.join().unwrap().status < 300));
    });
    succeeded(import.wait_with_output().unwrap());
    succeeded(close.wait_with_output().unwrap());
    assert_eq!(tarifa.rows("SELECT count(*) FROM events"), ["26"]);
    tarifa.run("check");
}

#[test]
fn an_event_that_waits_for_someone_who_waits_for_the_close_does_not_end_it() {
    let (tarifa, _site, api) = serving();
    tarifa.add_vps("vm", "2026-03-01");
    api.send(&[call("before", MARCH)]).json(200);
    let (obstacle, close) = held_at(&tarifa, "invoice_series", "close --until 2026-04-01");
    let mut other = tarifa.database.connect();
    other.batch_execute("BEGIN; SELECT FROM service_refs WHERE ref = 'vm' FOR NO KEY UPDATE").unwrap();
    let waiting_for_rows = "SELECT count(*) FROM pg_stat_activity
        WHERE datname = current_database() AND wait_event = 'transactionid'";
    thread::scope(|threads| {
        threads.spawn(move || other.batch_execute("SELECT hold_off_all_closes(); COMMIT").unwrap());
        let sender =
            threads.spawn(|| api.post("/events", &event("start", "instance.started", "vm", APRIL, "{}")));
        eventually(|| tarifa.rows(waiting_for_rows) == ["1"]);
        // PostgreSQL looks for a deadlock once, a second into each wait. That moment must have passed for the others.
        thread::sleep(Duration::from_millis(1500));
        drop(obstacle);
        succeeded(close.wait_with_output().unwrap());
        assert_eq!(sender.join().unwrap().status, 204);
    });
    tarifa.run("check");
}
