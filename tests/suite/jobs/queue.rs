//! The job queue, mail, and the scheduled close.

use std::net::TcpListener;

use crate::domain::invoices::vat::taxed;
use crate::domain::payments::cards::with_card;
use crate::harness::{ANA, Tarifa, eventually, text};

#[test]
fn the_scheduled_close_waits_its_delay_and_runs_only_when_switched_on() {
    let tarifa = Tarifa::new();
    tarifa.add_storage("disk", ANA, "2026-03-01", "10");
    for (switch, instant, invoices) in [
        ("off", "2026-04-09T00:00:00Z", 0),
        ("on", "2026-04-01T05:59:00Z", 0),
        ("on", "2026-04-01T06:00:00Z", 1),
    ] {
        tarifa.set("TARIFA_AUTO_CLOSE", switch);
        tarifa.set_clock(instant);
        tarifa.run("jobs run");
        assert_eq!(tarifa.documents().len(), invoices, "{switch} at {instant}");
    }
}

#[test]
fn an_unusual_total_waits_for_staff() {
    let tarifa = Tarifa::new();
    tarifa.set("TARIFA_AUTO_CLOSE", "on");
    tarifa.set("TARIFA_UNUSUAL_ABOVE", "20");
    tarifa.add_storage("disk", ANA, "2026-03-01", "10");
    tarifa.add_write("burst", "disk", "2026-04-05", 900);
    for instant in ["2026-04-02T00:00:00Z", "2026-05-02T00:00:00Z", "2026-05-03T00:00:00Z"] {
        tarifa.set_clock(instant);
        tarifa.run("jobs run");
    }
    assert_eq!(
        tarifa.rows("SELECT reason FROM reports.waiting_invoices"),
        ["the subtotal of 100.00 is unusual; the largest of the last three was 10.00"]
    );
    tarifa.run(&format!("approve {ANA}"));
    assert_eq!(tarifa.documents()[1..], ["INV-2026-000002 2026-05-01 100.00"]);
    assert!(tarifa.rows("TABLE reports.waiting_invoices").is_empty());
}

#[test]
fn a_silent_mail_server_delays_only_mail_and_loses_none() {
    let (tarifa, stripe) = with_card("EUR");
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    tarifa.set("TARIFA_SMTP_URL", &format!("smtp://{}", silent.local_addr().unwrap()));
    let site = tarifa.serve();
    tarifa.invoice("10");
    let _held_open = silent.accept().unwrap();
    tarifa.invoice("20");
    eventually(|| tarifa.balance() == "0.00" && stripe.charged().iter().sum::<i64>() == 3000);
    drop(site);

    tarifa.set("TARIFA_SMTP_URL", "");
    tarifa.pass_hours(1);
    assert_eq!(tarifa.new_subjects().iter().filter(|subject| subject.starts_with("Invoice")).count(), 2);
}

#[test]
fn an_invoice_is_mailed_with_its_files_and_a_name_adds_no_header() {
    let tarifa = taxed("{PT: 23}");
    tarifa.import("clients", &format!("email,name,country\n{ANA},\"Ana\nBcc: eve@example.com\",PT"));
    tarifa.invoice("10");
    tarifa.run("jobs run");
    let mail = tarifa.mail().remove(0);
    assert!(!mail.lines().any(|line| line.starts_with("Bcc:")), "{mail}");
    for text in ["€12.30", "filename=\"INV-2026-000001.pdf\"", "filename=\"INV-2026-000001.xml\""] {
        assert!(mail.contains(text), "{text}");
    }
}

#[test]
fn a_password_reset_goes_before_the_invoices_that_wait() {
    let tarifa = Tarifa::new();
    for _ in 0..3 {
        tarifa.invoice("10");
    }
    let reset = format!(r#"{{"job": "mail_link", "email": "{ANA}", "purpose": "reset"}}"#);
    tarifa.database.execute(&format!("INSERT INTO jobs (lane, task) VALUES ('mail', '{reset}')"));
    tarifa.run("jobs run");
    let files = std::fs::read_dir(tarifa.data_dir.path().join("mail")).unwrap().map(Result::unwrap);
    let first = files.min_by_key(|file| file.metadata().unwrap().modified().unwrap()).unwrap();
    assert!(std::fs::read_to_string(first.path()).unwrap().contains("Set a new password"));
}

#[test]
fn closing_and_chasing_go_on_after_the_clock_was_a_year_ahead() {
    let tarifa = Tarifa::new();
    tarifa.set("TARIFA_AUTO_CLOSE", "on");
    tarifa.invoice("40");
    tarifa.set_clock("2027-12-01T12:00:00Z");
    let site = tarifa.serve();
    let put_off = "SELECT FROM jobs
        WHERE task ->> 'job' IN ('chase', 'scheduled_close') AND run_at = '2027-12-01 12:15Z'";
    eventually(|| tarifa.rows(put_off).len() == 2 && tarifa.mail().len() == 2);
    site.stop();

    tarifa.set_clock("2026-12-02T12:00:00Z");
    let report = tarifa.attempt("check", "");
    assert!(
        !report.status.success()
            && text(&report.stdout).contains("scheduled_close is put off until 2027-12-01")
    );
    tarifa.add_storage("disk", ANA, "2026-11-01", "10");
    let site = tarifa.serve();
    eventually(|| {
        tarifa.documents().len() == 2 && tarifa.rows("SELECT sent_on FROM reminders") == ["2026-12-02"]
    });
    site.stop();

    tarifa.pass_hours(48);
    assert!(tarifa.run("check").contains("has been due since 2026-12-02"));
    assert_ne!(
        tarifa.rows("SELECT value FROM checks.gauges('2026-12-04') WHERE name = 'late_periodic_jobs'"),
        ["0"]
    );
}
