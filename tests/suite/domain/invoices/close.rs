//! Closing: repeated, simultaneous, killed, and with a long history behind it.

use std::thread;

use diesel::connection::SimpleConnection;

use crate::harness::{ANA, Tarifa, accepted, admin, eventually, start, succeeded, text, with_staff};

/// From this many clients, a close uses two connections.
const MANY: usize = 1000;

fn with_clients(count: usize) -> Tarifa {
    let tarifa = Tarifa::new();
    let rows = |row: fn(usize) -> String| (0..count).map(row).collect::<String>();
    tarifa
        .import("clients", &format!("email,name,country\n{}", rows(|n| format!("c{n}@example.com,C,PT\n"))));
    let services = rows(|n| format!("s{n},c{n}@example.com,storage,Porto,2026-03-01,ssd,free,10\n"));
    tarifa.import(
        "services",
        &format!("ref,client,kind,city,started_at,disk_type,tariff,capacity_gb\n{services}"),
    );
    tarifa
}

#[track_caller]
fn assert_each_billed_once(tarifa: &Tarifa, count: usize) {
    let summary =
        "SELECT count(*), count(DISTINCT client), min(number), max(number), sum(total) FROM reports.invoices";
    assert_eq!(
        tarifa.rows(summary),
        [format!("{count} {count} INV-2026-000001 INV-2026-{count:06} {count}0.00")]
    );
    let mail = "SELECT count(*), count(DISTINCT task) FROM jobs WHERE lane = 'mail'";
    assert_eq!(tarifa.rows(mail), [format!("{count} {count}")]);
}

pub fn waiting_for_locks(tarifa: &Tarifa) -> String {
    let query = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
    tarifa.rows(query).remove(0)
}

#[test]
fn six_closes_at_once_with_one_killed_bill_everything_once() {
    let tarifa = with_clients(100);
    // The first close is held in the middle of its transaction, with the other five behind it.
    let mut obstacle = tarifa.database.connect();
    obstacle.batch_execute("BEGIN; LOCK TABLE buckets IN SHARE MODE").unwrap();
    let mut victim = start(&mut tarifa.command("close --until 2026-04-01"));
    eventually(|| waiting_for_locks(&tarifa) == "1");
    let others: Vec<_> = (0..5).map(|_| start(&mut tarifa.command("close --until 2026-04-01"))).collect();
    eventually(|| waiting_for_locks(&tarifa) == "6");

    victim.kill().and(victim.wait()).unwrap();
    obstacle.batch_execute("COMMIT").unwrap();
    for close in others {
        succeeded(close.wait_with_output().unwrap());
    }
    tarifa.close("2026-04-01");
    assert_each_billed_once(&tarifa, 100);
}

#[test]
fn a_large_close_uses_two_connections_and_lets_those_in_who_wait_for_every_bucket() {
    let tarifa = with_clients(MANY);
    let mut obstacle = tarifa.database.connect();
    obstacle.batch_execute("BEGIN; LOCK TABLE buckets IN SHARE MODE").unwrap();
    let close = start(&mut tarifa.command("close --until 2026-04-01 --format csv"));
    eventually(|| waiting_for_locks(&tarifa) == "2");

    let mut intake = tarifa.database.connect();
    let waiting =
        thread::spawn(move || intake.batch_execute("BEGIN; SELECT hold_off_all_closes()").map(|()| intake));
    eventually(|| waiting_for_locks(&tarifa) == "3");
    obstacle.batch_execute("COMMIT").unwrap();
    let intake = waiting.join().unwrap().unwrap();
    assert_eq!(tarifa.rows("SELECT count(*) FROM buckets WHERE next_close > 1"), ["2"]);
    drop(intake);

    let printed = succeeded(close.wait_with_output().unwrap());
    let numbers: Vec<_> = printed.lines().skip(1).map(|row| row.split(',').next().unwrap()).collect();
    assert_eq!(numbers, tarifa.rows("SELECT number FROM invoices ORDER BY id"));
    assert_each_billed_once(&tarifa, MANY);
}

#[test]
fn the_same_data_gets_the_same_numbers_by_command_as_on_the_schedule() {
    let numbers = |close: fn(&Tarifa)| {
        let tarifa = with_clients(MANY);
        close(&tarifa);
        tarifa.rows("SELECT number, client FROM reports.invoices")
    };
    let by_command = numbers(|tarifa| drop(tarifa.close("2026-04-01")));
    let on_schedule = numbers(|tarifa| {
        tarifa.set_clock("2026-04-02T00:00:00Z");
        tarifa.set("TARIFA_AUTO_CLOSE", "on");
        // A rehearsal spares the time of a thousand mails.
        tarifa.run("rehearsal start");
        let _site = tarifa.serve();
        eventually(|| tarifa.rows("SELECT count(*) FROM invoices") == [MANY.to_string()]);
    });
    assert!(by_command == on_schedule);
}

#[test]
fn a_large_close_on_the_pages_is_a_job_that_shows_how_far_it_is() {
    let tarifa = with_clients(MANY);
    tarifa.run("rehearsal start");
    let site = with_staff(&tarifa);
    let mut obstacle = tarifa.database.connect();
    obstacle.batch_execute("BEGIN; SELECT FROM buckets WHERE id = 15 FOR UPDATE").unwrap();

    let staff = admin(&site);
    accepted(staff.confirm("/admin/close", &[("until", "2026-04-01")]));
    eventually(|| {
        staff.get("/admin/close").text().contains("About 50% of the clients are done, and 496 documents")
    });
    drop(obstacle);
    eventually(|| !staff.get("/admin/close").text().contains("Closing up to"));
    assert_eq!(tarifa.rows("SELECT count(*) FROM invoices"), [MANY.to_string()]);
}

#[test]
fn a_large_close_reports_a_failure_on_either_connection_and_the_next_finishes() {
    let tarifa = with_clients(MANY);
    for (bucket, flags) in [(30, "--dry-run"), (31, "--dry-run"), (20, "")] {
        let breakage = format!("CHECK (bucket_of(client_id) <> {bucket})");
        tarifa.database.execute(&format!("ALTER TABLE invoices ADD CONSTRAINT broken {breakage}"));
        tarifa.refuses(format!("close --until 2026-04-01 {flags}").trim(), "", "broken");
        tarifa.database.execute("ALTER TABLE invoices DROP CONSTRAINT broken");
    }
    tarifa.close("2026-04-01");
    assert_each_billed_once(&tarifa, MANY);
}

#[test]
fn a_large_close_goes_on_where_it_gets_no_second_connection() {
    let tarifa = with_clients(MANY);
    let mut obstacle = tarifa.database.connect();
    obstacle.batch_execute("BEGIN; LOCK TABLE clients").unwrap();
    let close = start(&mut tarifa.command("close --until 2026-04-01"));
    eventually(|| waiting_for_locks(&tarifa) == "1");
    tarifa.database.allow_new_connections(false);
    obstacle.batch_execute("COMMIT").unwrap();
    let output = close.wait_with_output().unwrap();
    tarifa.database.allow_new_connections(true);

    assert!(text(&output.stderr).contains("closing on one connection"));
    succeeded(output);
    assert_each_billed_once(&tarifa, MANY);
}

#[test]
fn a_close_waits_for_a_fact_that_is_being_stored() {
    let tarifa = Tarifa::new();
    tarifa.add_storage("disk", ANA, "2026-03-01", "0");
    let mut writer = tarifa.database.connect();
    let insert = "BEGIN; INSERT INTO transfers (client_id, service_id, id, at, direction, bytes)
        VALUES (1, 1, 'slow', '2026-03-05', 'write', 10000000000)";
    writer.batch_execute(insert).unwrap();
    let close = start(&mut tarifa.command("close --until 2026-04-01"));
    eventually(|| waiting_for_locks(&tarifa) == "1");
    writer.batch_execute("COMMIT").unwrap();
    succeeded(close.wait_with_output().unwrap());
    assert_eq!(tarifa.billed(), ["2026-03-01 writes 1.00"]);
}

#[test]
fn a_dry_run_shows_invoices_and_uses_no_number() {
    let tarifa = with_clients(1);
    assert!(
        tarifa
            .run("close --until 2026-04-01 --dry-run --format csv")
            .contains(",c0@example.com,2026-04-01,10.00,0.00,10.00")
    );
    assert!(tarifa.documents().is_empty());
    tarifa.close("2026-04-01");
    assert_eq!(tarifa.documents(), ["INV-2026-000001 2026-04-01 10.00"]);
}

#[test]
fn each_year_of_issue_is_a_series() {
    let tarifa = with_clients(1);
    tarifa.close("2026-05-01");
    tarifa.set_clock("2027-01-01T00:00:00Z");
    tarifa.close("2026-06-01");
    assert_eq!(
        tarifa.rows("SELECT number FROM reports.invoices"),
        ["INV-2026-000001", "INV-2026-000002", "INV-2027-000001"]
    );
}

#[test]
fn facts_carry_the_number_of_the_first_close_that_saw_them() {
    let tarifa = Tarifa::new();
    tarifa.add_vps("vm", "2026-03-01");
    tarifa.add_session("vm", "2026-03-30", "");
    tarifa.close("2026-04-01");
    tarifa.add_session("vm", "2026-03-30", "2026-04-02");
    tarifa.close("2026-05-01");
    tarifa.run("void session vm 2026-03-30 --reason test");
    assert_eq!(tarifa.rows("SELECT recorded_in, closed_in, voided_in FROM imported_sessions"), ["1 2 3"]);
    assert_eq!(tarifa.rows("SELECT close_number FROM invoices ORDER BY id"), ["1", "2"]);
}

#[test]
fn earlier_invoices_do_not_slow_a_close() {
    let buffers_after = |started_at: &str, earlier_invoices: &str| {
        let tarifa = Tarifa::new();
        tarifa.add_vps("vm", started_at);
        tarifa.database.execute(&format!(
            "INSERT INTO imported_sessions (client_id, service_id, opened_at, closed_at)
            SELECT 1, 1, at, at + interval '3 minutes'
            FROM (
                SELECT generate_series('{started_at}', timestamptz '2026-02-28', '1 hour')
                UNION ALL SELECT timestamptz '2026-03-01' + generate_series(0, 9999) * interval '4 minutes'
            ) AS opening (at)"
        ));
        tarifa.close("2026-03-01");
        assert_eq!(tarifa.rows("SELECT count(*) FROM invoices"), [earlier_invoices]);
        tarifa.database.buffers_read("SELECT * FROM billing.close_bucket(1, '2026-04-01', '2026-04-01')")
    };
    let (first, later) = (buffers_after("2026-03-01", "0"), buffers_after("2023-03-01", "36"));
    assert!(later * 10 <= first * 13, "{first} buffers at first, {later} after 36 invoices");
}

#[test]
fn one_clients_running_bill_does_not_read_the_others() {
    let providers = [with_clients(300), with_clients(3000)];
    for function in ["running_total", "running_lines"] {
        let query = format!("SELECT * FROM billing.{function}(250, '2026-03-20')");
        let [few, many] = providers.each_ref().map(|tarifa| tarifa.database.buffers_read(&query));
        assert!(many <= few * 2, "{function}: {few} buffers among 300 clients, {many} among 3,000");
    }
}

#[test]
fn a_later_number_never_has_an_earlier_date() {
    let tarifa = Tarifa::new();
    for instant in ["2026-12-20T00:00:00Z", "2026-12-01T00:00:00Z", "2026-12-21T00:00:00Z"] {
        tarifa.set_clock(instant);
        tarifa.invoice("10");
    }
    assert_eq!(
        tarifa.rows("SELECT issued_on FROM invoices ORDER BY number"),
        ["2026-12-20", "2026-12-20", "2026-12-21"]
    );
}
