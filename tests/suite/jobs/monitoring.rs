//! The server's log, its metrics, whom it takes a request to be from, and stopping it.

use diesel::connection::SimpleConnection;
use serde_json::Value;

use crate::harness::{ANA, Api, PASSWORD, Tarifa, event, eventually, serve_with_password};

fn line_of<'a>(log: &'a [Value], request_id: &str) -> &'a Value {
    log.iter().find(|line| line["request_id"] == request_id).unwrap()
}

#[test]
fn each_request_has_one_line_with_its_id_and_any_fault_but_no_secret() {
    let tarifa = Tarifa::new();
    tarifa.set("TARIFA_LOG_LEVEL", "debug");
    tarifa.set("TARIFA_SMTP_URL", "smtp://me:mail-s3cr3t@127.0.0.1:1");
    tarifa.set("TARIFA_AMQP_URL", "amqp://me:broker-s3cr3t@127.0.0.1:1");
    tarifa.invoice("10");
    let (site, key) = (serve_with_password(&tarifa, ANA), tarifa.run("keys create test --scope read"));
    let cookie = site.signed_in(ANA, PASSWORD).cookie.split_once('=').unwrap().1.to_owned();
    let link = site.stranger().get("/reset/confirm?token=link-s3cr3t");
    tarifa.database.execute("ALTER TABLE holds RENAME TO mislaid");
    let failed = Api::with_key(&site, key.trim()).get(&format!("/clients/{ANA}/balance"));
    eventually(|| ["the mail server failed", "the broker"].iter().all(|fault| site.log().contains(fault)));

    let log = site.stop();
    let line = line_of(&log, link.header("x-request-id"));
    assert_eq!(
        (&line["method"], &line["path"], &line["status"]),
        (&"GET".into(), &"/reset/confirm".into(), &422.into())
    );
    let line = line_of(&log, failed.header("x-request-id"));
    assert!(line["level"] == "ERROR" && line["error"].as_str().unwrap().contains("holds"), "{line}");
    assert!(!failed.body.contains("holds"));
    let whole = Value::from(log).to_string();
    for secret in ["s3cr3t", PASSWORD, key.trim(), &cookie] {
        assert!(!whole.contains(secret), "{secret}");
    }
}

#[test]
fn an_address_or_id_is_taken_only_from_a_trusted_proxy() {
    let tarifa = Tarifa::empty();
    let headers =
        [("x-forwarded-for", "192.0.2.66, 198.51.100.7, 203.0.113.1"), ("x-request-id", "from-proxy")];
    for (trusted, address, keeps_id) in [
        ("", "127.0.0.1", false),
        ("203.0.113.0/24", "127.0.0.1", false),
        ("127.0.0.1", "203.0.113.1", true),
        ("127.0.0.1, 203.0.113.0/24", "198.51.100.7", true),
    ] {
        tarifa.set("TARIFA_TRUSTED_PROXIES", trusted);
        let site = tarifa.serve();
        let id = site.stranger().get_with("/login", &headers).header("x-request-id").to_owned();
        assert_eq!(id == "from-proxy", keeps_id, "{trusted}");
        assert_eq!(line_of(&site.stop(), &id)["address"], address, "{trusted}");
    }
}

#[test]
fn sign_ins_are_throttled_by_the_address_that_the_proxy_saw() {
    let tarifa = Tarifa::empty();
    tarifa.set("TARIFA_TRUSTED_PROXIES", "127.0.0.1");
    let tries = format!("SELECT '192.0.2.1', '{}' FROM generate_series(1, 100)", tarifa.now());
    tarifa.database.execute(&format!("INSERT INTO recent_tries {tries}"));
    let site = tarifa.serve();
    let try_from = |address| {
        site.stranger().post("/login", &[("x-forwarded-for", address)], "email=a@b.example&password=x")
    };
    assert_eq!([try_from("192.0.2.1").status, try_from("192.0.2.2").status], [429, 422]);
}

#[test]
fn metrics_need_a_key_and_count_what_happened() {
    let tarifa = Tarifa::metering("meters: {calls: {kind: counter, price: 1}}");
    let site = tarifa.serve();
    let calls = |id, subject| event(id, "calls", subject, "2026-03-02T00:00", r#"{"value": 1}"#);
    tarifa.api(&site, "--scope ingest").send(&[calls("1", "box"), calls("1", "box"), calls("2", "unknown")]);
    site.stranger().get("/made-up-by-a-stranger");
    let scrape = |grant: &str| {
        let key = format!("Bearer {}", tarifa.run(&format!("keys create test {grant}")).trim());
        site.stranger().get_with("/metrics", &[("authorization", &key)])
    };
    assert_eq!(site.stranger().get("/metrics").status, 401);
    assert_eq!([scrape("--scope ingest").status, scrape(&format!("--client {ANA}")).status], [403, 403]);
    assert_eq!(tarifa.api(&site, "--scope metrics").get("/clients").status, 403);
    scrape("--scope metrics").assert_shows(&[
        "tarifa_events_total{outcome=\"accepted\"} 1\n",
        "tarifa_events_total{outcome=\"duplicate\"} 1\n",
        "tarifa_held_events 1\n",
        "tarifa_last_backup_timestamp_seconds 0\n",
        "tarifa_http_requests_total{method=\"POST\",route=\"/api/v1/events\",status=\"200\"} 1\n",
        "tarifa_http_requests_total{method=\"GET\",route=\"none\",status=\"404\"} 1\n",
    ]);
    assert!(tarifa.attempt("backup -", "").status.success());
    scrape("--scope read")
        .assert_shows(&[&format!("backup_timestamp_seconds {}\n", tarifa.now().timestamp())]);
}

#[test]
fn a_stop_lets_a_request_and_a_job_finish() {
    let tarifa = Tarifa::metering("meters: {calls: {kind: counter, price: 1}}");
    let mut close = tarifa.database.connect();
    close
        .batch_execute(
            "SELECT pg_advisory_lock(bucket_lock(id)), pg_advisory_lock(store.intake_lock(id)) FROM buckets",
        )
        .unwrap();
    let site = tarifa.serve();
    let api = tarifa.api(&site, "--scope ingest");
    let waiting =
        "SELECT query FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'";
    let waits = |name| tarifa.rows(waiting).iter().any(|query| query.contains(name));
    std::thread::scope(|threads| {
        let sending =
            threads.spawn(|| api.send(&[event("1", "calls", "box", "2026-03-02T00:00", r#"{"value": 1}"#)]));
        eventually(|| waits("usage.receive") && waits("sum_up"));
        site.ask_to_stop();
        eventually(|| site.log().contains("stopping"));
        drop(close);
        assert_eq!(sending.join().unwrap().json(200)["accepted"], 1);
    });
    assert_eq!(site.stop().last().unwrap()["message"], "stopped");
    assert_eq!(tarifa.rows("SELECT count(*) FROM jobs WHERE attempts > 0"), ["0"]);
}
