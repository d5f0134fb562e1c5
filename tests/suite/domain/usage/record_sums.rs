//! Policy records are priced once, and a bill is the same as if each were priced again.

use crate::harness::{ANA, Tarifa, event};

const CATALOG: &str = "
meters: {job: {kind: record, policy: Job, prices: {cpu: 1}}}
policies: ['Policy Job { return instance.cpu * $cpu; }']";

fn job(id: &str, time: &str, cpu: u32) -> String {
    event(id, "job", "box", &format!("2026-03-{time}"), &format!(r#"{{"cpu": {cpu}}}"#))
}

fn with_records() -> Tarifa {
    let tarifa = Tarifa::metering(CATALOG);
    tarifa.set_clock("2026-04-01T12:00:00Z");
    tarifa.send(&[job("a", "02T10:10", 1), job("b", "02T10:50", 10)]);
    tarifa.send(&[job("c", "02T10:55", 100), job("d", "03T00:00", 1000)]);
    tarifa
}

fn subtotal(tarifa: &Tarifa, at: &str) -> String {
    let query =
        format!("SELECT subtotal FROM clients, billing.running_total(id, '{at}') WHERE email = '{ANA}'");
    tarifa.rows(&query).remove(0)
}

fn sums(tarifa: &Tarifa) -> Vec<String> {
    tarifa.rows("SELECT records, trim_scale(amount), terms IS NOT NULL FROM record_sums ORDER BY hour")
}

#[test]
fn a_bill_reads_the_sums_and_cuts_an_hour_where_it_must() {
    let tarifa = with_records();
    assert_eq!(sums(&tarifa), ["3 111 true", "1 1000 true"]);
    assert_eq!(subtotal(&tarifa, "2026-03-02T10:52:00Z"), "11.00");
    tarifa.database.execute("UPDATE record_sums SET amount = 0 WHERE records = 1");
    assert_eq!(subtotal(&tarifa, "2026-04-01"), "111.00");
}

#[test]
fn a_void_record_leaves_its_sum() {
    let tarifa = with_records();
    tarifa.database.execute("UPDATE events SET void_reason = 'a test' WHERE id IN ('b', 'd')");
    assert_eq!(sums(&tarifa), ["2 101 true", "0 0 true"]);
    assert_eq!(subtotal(&tarifa, "2026-04-01"), "101.00");
    tarifa.run("check");
}

#[test]
fn a_price_that_changes_for_the_past_counts_at_once_and_a_job_renews_the_sums() {
    let tarifa = with_records();
    tarifa.apply("effective_from: 2026-03-02T10:30:00Z\nmeters: {job: {prices: {cpu: 2}}}");
    assert_eq!(subtotal(&tarifa, "2026-04-01"), "2221.00");
    tarifa.send(&[job("e", "02T10:59", 3)]);
    assert_eq!(sums(&tarifa)[0], "4 117 false");

    tarifa.run("jobs run");
    assert_eq!(sums(&tarifa)[1], "1 2000 true");
    tarifa.close("2026-04-01");
    assert_eq!(tarifa.billed(), ["2026-03-01 job 2227.00"]);
    tarifa.run("check");
}

#[test]
fn a_check_finds_records_that_the_sums_lack() {
    let tarifa = with_records();
    tarifa.database.execute("DELETE FROM record_sums WHERE records = 3");
    let output = tarifa.attempt("check", "");
    let said = [output.stdout, output.stderr].concat();
    assert!(
        String::from_utf8(said).unwrap().contains("records of box for the hour from 2026-03-02T10:00:00Z")
    );
}
