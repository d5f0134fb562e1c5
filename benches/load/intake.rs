//! Events over HTTP, against the same rows put straight into a plain table.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::process::Command;

use chrono::{DateTime, TimeDelta, Utc};
use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Text, Timestamptz};

use crate::provider::{NOW, Provider, Server};
use crate::seconds;

pub const CLIENTS: usize = 1000;
const PLAIN_TABLE: &str = "
    CREATE TABLE plain (
        source text, id text, subject text, type text, at timestamptz, value numeric, UNIQUE (source, id)
    );
    CREATE INDEX ON plain (subject, at)";

pub struct Event {
    id: String,
    subject: String,
    kind: &'static str,
    at: DateTime<Utc>,
    value: i64,
}

/// Every run gets the same events. They are in order of time over a day, each for any of 3,000 services.
pub fn made_up(count: usize, kinds: &[&'static str]) -> Vec<Event> {
    let (mut random, now) = (fastrand::Rng::with_seed(1), NOW.parse::<DateTime<Utc>>().unwrap());
    let event = |number: usize| Event {
        id: format!("{}-{:016x}", kinds[0], random.u64(..)),
        subject: format!("c{}-{}", random.usize(..CLIENTS), random.usize(..3)),
        kind: kinds[random.usize(..kinds.len())],
        at: now - TimeDelta::milliseconds(((count - number) * 86_400_000 / count) as i64),
        value: random.i64(1..1_000_000),
    };
    (0..count).map(event).collect()
}

impl Event {
    fn json(&self) -> String {
        let Self { id, subject, kind, at, value } = self;
        let data = match *kind {
            "transfer" => format!(r#"{{"direction":"read","bytes":{value}}}"#),
            "requests" => format!(r#"{{"value":{value}}}"#),
            "job" => format!(r#"{{"cpu":0.{value}}}"#),
            _ => "null".into(),
        };
        let (common, time) = (r#""specversion":"1.0","source":"bench""#, at.to_rfc3339());
        format!(
            r#"{{{common},"id":"{id}","type":"{kind}","subject":"{subject}","time":"{time}","data":{data}}}"#
        )
    }
}

/// Deals the items out to that many threads, and gives the seconds that they take together.
fn in_parallel<T: Sync, C: Send>(items: &[T], connections: Vec<C>, send: impl Fn(&mut C, &T) + Sync) -> f64 {
    let (count, send) = (connections.len(), &send);
    seconds(|| {
        std::thread::scope(|scope| {
            for (first, mut connection) in connections.into_iter().enumerate() {
                scope.spawn(move || {
                    items.iter().skip(first).step_by(count).for_each(|item| send(&mut connection, item))
                });
            }
        })
    })
}

/// Speaks HTTP by hand, since the sender shares its cores with the server and must cost as little as pgbench does.
pub fn post(server: &Server, bodies: &[String], connections: usize) -> f64 {
    let head = format!(
        "POST /api/v1/events HTTP/1.1\r\nHost: bench\r\nAuthorization: {}\r\nContent-Type: application/json\r\n",
        server.authorization
    );
    let requests: Vec<_> =
        bodies.iter().map(|body| format!("{head}Content-Length: {}\r\n\r\n{body}", body.len())).collect();
    let connect =
        |_| BufReader::new(TcpStream::connect(server.address.trim_start_matches("http://")).unwrap());
    in_parallel(&requests, (0..connections).map(connect).collect(), |stream, request| {
        stream.get_mut().write_all(request.as_bytes()).unwrap();
        let mut answer = String::new();
        while !answer.ends_with("\r\n\r\n") {
            assert!(stream.read_line(&mut answer).unwrap() > 0);
        }
        assert!(answer.starts_with("HTTP/1.1 204"), "{answer}");
    })
}

fn insert_plainly(connection: &mut PgConnection, batch: &[Event]) {
    diesel::sql_query(
        "INSERT INTO plain SELECT 'bench', * FROM unnest($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING",
    )
    .bind::<Array<Text>, _>(Vec::from_iter(batch.iter().map(|event| &event.id)))
    .bind::<Array<Text>, _>(Vec::from_iter(batch.iter().map(|event| &event.subject)))
    .bind::<Array<Text>, _>(Vec::from_iter(batch.iter().map(|event| event.kind)))
    .bind::<Array<Timestamptz>, _>(Vec::from_iter(batch.iter().map(|event| event.at)))
    .bind::<Array<BigInt>, _>(Vec::from_iter(batch.iter().map(|event| event.value)))
    .execute(connection)
    .unwrap();
}

fn as_batches(events: &[Event]) -> Vec<String> {
    events
        .chunks(1000)
        .map(|batch| format!("[{}]", batch.iter().map(Event::json).collect::<Vec<_>>().join(",")))
        .collect()
}

/// The seconds that the events take in batches, summing up included.
pub fn post_and_sum(provider: &mut Provider, server: &Server, events: &[Event]) -> f64 {
    post(server, &as_batches(events), 4)
        + seconds(|| provider.execute(&format!("SELECT usage.sum_up(id, '{NOW}') FROM buckets")))
}

fn timed_batches(count: usize) -> f64 {
    let mut provider = Provider::new(CLIENTS, 3, "2026-03-01");
    provider.execute(PLAIN_TABLE);
    let (server, events) = (provider.serve(), made_up(count, &["transfer", "requests"]));
    let connections = (0..4).map(|_| PgConnection::establish(&provider.address).unwrap()).collect();
    let plain = in_parallel(&events.chunks(1000).collect::<Vec<_>>(), connections, |connection, batch| {
        insert_plainly(connection, batch)
    });
    provider.execute("CHECKPOINT");
    let own = post_and_sum(&mut provider, &server, &events);
    assert_eq!(provider.number("SELECT count(*) FROM events"), count as i64);
    let bytes = provider.number(
        "SELECT sum(pg_total_relation_size(name)) FROM unnest('{events, daily_sums, monthly_sums}'::regclass[]) AS name",
    );
    println!(
        "Batches, {count} events: {:.0} a second, against {:.0}: {:.2} of it. {} bytes an event, a peak of {} MB",
        count as f64 / own,
        count as f64 / plain,
        plain / own,
        bytes / count as i64,
        server.peak_memory(),
    );
    own
}

pub fn batches() {
    let (few, many) = (timed_batches(100_000), timed_batches(1_000_000));
    println!("Ten times the events take {:.1} times as long", many / few);
}

pub fn other_kinds() {
    let provider = Provider::new(CLIENTS, 3, "2026-03-01");
    let server = provider.serve();
    let rate = |kinds: &[&'static str]| 2e5 / post(&server, &as_batches(&made_up(200_000, kinds)), 4);
    let counters = rate(&["transfer", "requests"]);
    for (name, kinds) in
        [("Starts and stops", &["instance.started", "instance.stopped"][..]), ("Policy records", &["job"])]
    {
        let own = rate(kinds);
        println!("{name}: {own:.0} a second, {:.2} of the rate of counters", own / counters);
    }
    let padded =
        |event: &Event| event.json().replace("\"cpu\"", &format!("\"note\":\"{:1400}\",\"cpu\"", "x"));
    let largest = format!("[{}]", Vec::from_iter(made_up(10_000, &["job"]).iter().map(padded)).join(","));
    post(&server, &vec![largest; 16], 16);
    println!("With 16 of the largest requests at once, the server's peak: {} MB", server.peak_memory());
}

pub fn singles() {
    let mut provider = Provider::new(CLIENTS, 3, "2026-03-01");
    provider.execute(PLAIN_TABLE);
    let mut script = tempfile::NamedTempFile::new().unwrap();
    let insert =
        "INSERT INTO plain VALUES ('bench', :id::text, 'c' || :id::bigint % 3000, 'requests', now(), 1)
        ON CONFLICT DO NOTHING";
    writeln!(script, "\\set id random(1, 1000000000000)\n{insert}").unwrap();
    let mut pgbench = Command::new("pgbench");
    pgbench
        .args("-n -M prepared -c 64 -j 2 -T 10 --random-seed 1 -f".split(' '))
        .arg(script.path())
        .arg(&provider.address);
    let report = String::from_utf8(pgbench.output().expect("pgbench is on the PATH").stdout).unwrap();
    let plain: f64 =
        report.split("tps = ").nth(1).and_then(|rest| rest.split(' ').next()?.parse().ok()).expect(&report);

    let (server, bodies) = (
        provider.serve(),
        Vec::from_iter(made_up(50_000, &["transfer", "requests"]).iter().map(Event::json)),
    );
    provider.execute("CHECKPOINT");
    let own = 5e4 / post(&server, &bodies, 64);
    assert_eq!(provider.number("SELECT count(*) FROM events"), 50_000);
    println!("Single events: {own:.0} a second, against {plain:.0}: {:.2} of it", own / plain);
}
