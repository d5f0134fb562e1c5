//! Many small requests at once, and more of them than the server can take.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::thread;

use diesel::PgConnection;
use diesel::connection::SimpleConnection;

use crate::harness::{Site, Tarifa, event, eventually};

fn calls(id: &str, value: &str) -> String {
    event(id, "calls", "box", "2026-03-02T00:00", &format!(r#"{{"value": {value}}}"#))
}

/// Intake waits for as long as the connection lives, as it does while a bucket closes.
fn closing() -> (Tarifa, Site, PgConnection) {
    let tarifa = Tarifa::metering("meters: {calls: {kind: counter, price: 1}}");
    let (site, mut close) = (Site::start(tarifa.command("serve")), tarifa.database.connect());
    close.batch_execute("SELECT pg_advisory_lock(bucket_lock(id)) FROM buckets").unwrap();
    (tarifa, site, close)
}

/// Sends each on a connection of its own, and leaves the answers unread.
fn post_all(site: &Site, key: &str, events: impl Iterator<Item = String>) -> Vec<TcpStream> {
    let post = |body: String| {
        let mut stream = TcpStream::connect(site.address.trim_start_matches("http://")).unwrap();
        let head = "POST /api/v1/events HTTP/1.1\r\nConnection: close\r\nContent-Type: application/json";
        let length = body.len();
        write!(stream, "{head}\r\nAuthorization: Bearer {key}\r\nContent-Length: {length}\r\n\r\n{body}")
            .unwrap();
        stream
    };
    events.map(post).collect()
}

fn answer(mut stream: TcpStream) -> String {
    let mut text = String::new();
    stream.read_to_string(&mut text).unwrap();
    text
}

#[test]
fn requests_that_share_a_commit_each_get_their_own_answer() {
    let (tarifa, site, close) = closing();
    let key = tarifa.run("keys create test --scope ingest");
    let value = |number: usize| if number % 7 == 3 { "-1" } else { "1" };
    let own = post_all(&site, key.trim(), (0..40).map(|number| calls(&number.to_string(), value(number))));
    let repeated = post_all(&site, key.trim(), (0..5).map(|_| calls("0", "1")));
    let strangers = post_all(&site, "wrong", (0..5).map(|_| calls("other", "1")));
    drop(close);

    for (number, text) in own.into_iter().map(answer).enumerate() {
        let refusal = format!(r#"event 1 (id \"{number}\"): data.value: it cannot be negative"#);
        assert!(text.contains(if value(number) == "1" { "204 No Content" } else { &refusal }), "{text}");
    }
    assert!(repeated.into_iter().map(answer).all(|text| text.starts_with("HTTP/1.1 204")));
    assert!(strangers.into_iter().map(answer).all(|text| text.starts_with("HTTP/1.1 401")));
    assert_eq!(tarifa.rows("SELECT count(*), sum(value) FROM events"), ["34 34"]);
    assert_eq!(tarifa.held(), [""; 0]);
}

#[test]
fn past_its_limit_intake_says_to_retry_while_pages_still_answer() {
    let (tarifa, site, close) = closing();
    let (key, api) = (tarifa.run("keys create test --scope ingest"), tarifa.api(&site, "--scope admin"));
    let waiting_sessions = "SELECT count(*) FROM pg_stat_activity
        WHERE datname = current_database() AND query LIKE '%usage.receive(%' AND wait_event = 'advisory'";
    thread::scope(|threads| {
        for number in 0..20 {
            let api = &api;
            threads.spawn(move || api.send(&[calls(&format!("counted {number}"), "0")]).json(200));
        }
        let mut streams = post_all(&site, key.trim(), [calls("first", "1")].into_iter());
        eventually(|| tarifa.rows(waiting_sessions) == ["5"]);
        streams.extend(post_all(&site, key.trim(), (0..600).map(|number| calls(&number.to_string(), "1"))));
        let has_answer = |stream: &&TcpStream| {
            stream.set_nonblocking(true).unwrap();
            let found = stream.peek(&mut [0]).is_ok();
            stream.set_nonblocking(false).map(|()| found).unwrap()
        };
        eventually(|| streams.iter().filter(has_answer).count() >= 600 - 512);
        site.stranger().get("/login").assert_shows(&["Sign in"]);
        api.get("/clients/ana@example.com/balance").json(200);
        drop(close);

        let (stored, refused): (Vec<_>, Vec<_>) =
            streams.into_iter().map(answer).partition(|text| text.starts_with("HTTP/1.1 204"));
        assert_eq!(refused.len(), 600 - 512);
        assert!(
            refused.iter().all(|text| text.starts_with("HTTP/1.1 503") && text.contains("retry-after: 1"))
        );
        assert_eq!(tarifa.rows("SELECT sum(value) FROM events"), [stored.len().to_string()]);
    });
}
