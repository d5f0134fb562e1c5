//! Many small requests at once, and more of them than the server can take.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::thread;
use std::time::Duration;

use diesel::PgConnection;
use diesel::connection::SimpleConnection;

use crate::harness::{
    ANA, PASSWORD, Site, Tarifa, admin, event, eventually, serve_with_password, with_staff,
};

fn calls(id: &str, value: &str) -> String {
    event(id, "calls", "box", "2026-03-02T00:00", &format!(r#"{{"value": {value}}}"#))
}

/// Intake waits for as long as the connection lives, as it does while a close commits.
fn closing() -> (Tarifa, Site, PgConnection) {
    let tarifa = Tarifa::metering("meters: {calls: {kind: counter, price: 1}}");
    let (site, mut close) = (tarifa.serve(), tarifa.database.connect());
    close
        .batch_execute(
            "SELECT pg_advisory_lock(bucket_lock(id)), pg_advisory_lock(store.intake_lock(id)) FROM buckets",
        )
        .unwrap();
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

/// Sends a request's head, and leaves its body unsent and its answer unread.
fn begin_request(site: &Site, line: &str, headers: &str) -> TcpStream {
    let mut stream = TcpStream::connect(site.address.trim_start_matches("http://")).unwrap();
    write!(stream, "{line} HTTP/1.1\r\nConnection: close\r\n{headers}\r\n").unwrap();
    stream
}

/// Sends the start of a file, and no more.
fn stall_upload(site: &Site, path: &str, cookie: &str) -> TcpStream {
    let headers = format!(
        "Cookie: {cookie}\r\nContent-Type: multipart/form-data; boundary=x\r\nContent-Length: 100000\r\n"
    );
    let mut stream = begin_request(site, &format!("POST {path}"), &headers);
    stream.write_all(&[b'-'; 1000]).unwrap();
    stream
}

#[test]
fn a_clients_stalled_uploads_leave_room_for_staff_and_other_clients() {
    let tarifa = Tarifa::new();
    tarifa.import("clients", "email,name,country\nbo@example.com,Bo,PT");
    let number = tarifa.invoice("10");
    for email in [ANA, "bo@example.com"] {
        tarifa.set_password(email);
    }
    let site = with_staff(&tarifa);
    let (compare, cookie) =
        (format!("/account/invoices/{number}/compare"), site.signed_in("bo@example.com", PASSWORD).cookie);
    let _stalled = [&compare, &compare, &compare, "/admin/import", "/admin/import"]
        .map(|path| stall_upload(&site, path, &cookie));

    let table = "email,name,country\ncy@example.com,Cy,NO\n";
    admin(&site).upload("/admin/import", &[("kind", "clients")], table).assert_shows(&["has no faults"]);
    let page = site.signed_in(ANA, PASSWORD).upload(&compare, &[("kind", "sessions")], "service,opened_at\n");
    page.assert_shows(&["Your records agree"]);
}

/// This test takes a minute, since the server waits that long for a body.
#[test]
fn an_upload_that_stalls_is_ended_and_gives_its_place_back() {
    let tarifa = Tarifa::new();
    let compare = format!("/account/invoices/{}/compare", tarifa.invoice("10"));
    let site = serve_with_password(&tarifa, ANA);
    let cookie = site.signed_in(ANA, PASSWORD).cookie;
    let mut stalled = stall_upload(&site, &compare, &cookie);
    stalled.set_read_timeout(Some(Duration::from_secs(120))).unwrap();

    let mut status = [0; 12];
    stalled.read_exact(&mut status).unwrap();
    assert_eq!(&status, b"HTTP/1.1 408");
    let page = site.signed_in(ANA, PASSWORD).upload(&compare, &[("kind", "sessions")], "service,opened_at\n");
    page.assert_shows(&["Your records agree"]);
}

#[test]
fn strangers_who_wait_do_not_hold_up_a_client_or_a_sign_in() {
    let tarifa = Tarifa::new();
    let number = tarifa.invoice("10");
    let site = serve_with_password(&tarifa, ANA);
    // The public pages read the prices, and an invoice's file does not.
    let mut blocker = tarifa.database.connect();
    blocker.batch_execute("BEGIN; LOCK prices, price_sheets").unwrap();
    let paths = ["/prices", "/calculator", "/accounting-model"].iter().cycle().take(40);
    let waiting: Vec<_> = paths.map(|path| begin_request(&site, &format!("GET {path}"), "")).collect();
    let blocked =
        "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'relation'";
    eventually(|| !tarifa.rows(blocked).is_empty());

    assert_eq!(site.signed_in(ANA, PASSWORD).get(&format!("/account/invoices/{number}/pdf")).status, 200);
    drop(blocker);
    assert!(waiting.into_iter().map(answer).all(|text| text.starts_with("HTTP/1.1 200")));
}
