//! Jobs that could grow faster than their work. Each runs at a usual size, and then at ten times that.

use serde_json::{Value, json};

use crate::provider::Provider;

const STARTED: &str = "2026-02-01";
const GAUGE: &str = "{effective_from: 2023-01-01, meters: {disk: {kind: gauge, per: hour, price: 0.001}}}";

/// What it counts, the usual number of those, and the job, which gives its seconds.
type Job = (&'static str, usize, fn(usize) -> f64);

const JOBS: [Job; 5] = [
    ("clients' sessions, after tables were analysed empty", 2000, sessions),
    ("clients' gauges, after tables were analysed empty", 2000, gauges),
    ("resources of one gauge", 1000, resources),
    ("services in one invoice's evidence", 500, evidence),
    ("agreements applied", 200, agreements),
];

fn event(id: &str, kind: &str, client: usize, day: usize, data: &Value) -> String {
    let (subject, time) = (format!("c{client}-0"), format!("2026-03-{day:02}T00:00:00Z"));
    let event = json!({
        "specversion": "1.0", "source": "bench", "id": id, "type": kind, "subject": subject, "time": time, "data": data,
    });
    format!("{event}\n")
}

/// The statistics say that there is hardly any usage, as in an installation's first hour.
fn newly_analysed(clients: usize) -> Provider {
    let mut provider = Provider::new(clients, 1, STARTED);
    provider.run("catalog apply -", GAUGE);
    let start = event("start", "instance.started", 0, 20, &json!({}));
    provider.run("import events -", &(start + &event("first", "disk", 0, 20, &json!({ "value": 1 }))));
    provider.execute("ANALYZE");
    provider
}

fn sessions(clients: usize) -> f64 {
    let session = |number: usize| {
        let (client, day) = (number / 10, 1 + number % 10);
        format!("c{client}-0,2026-02-{day:02} 10:00,2026-02-{day:02} 15:00\n")
    };
    let rows = String::from_iter((0..10 * clients).map(session));
    newly_analysed(clients)
        .seconds_to_run("import sessions -", &format!("service,opened_at,closed_at\n{rows}"))
}

fn gauges(clients: usize) -> f64 {
    let reading = |number: usize| {
        event(&number.to_string(), "disk", number / 3, 1 + number % 3, &json!({ "value": number }))
    };
    newly_analysed(clients)
        .seconds_to_run("import events -", &String::from_iter((0..3 * clients).map(reading)))
}

fn resources(count: usize) -> f64 {
    let reading = |number: usize| {
        event(
            &number.to_string(),
            "disk",
            0,
            5,
            &json!({ "value": 2, "resource": format!("volume-{number}") }),
        )
    };
    newly_analysed(1).seconds_to_run("import events -", &String::from_iter((0..count).map(reading)))
}

fn evidence(services: usize) -> f64 {
    let provider = Provider::new(1, services, STARTED);
    provider.run("close --until 2026-03-01", "");
    provider.seconds_to_run("evidence INV-2026-000001", "")
}

fn agreements(count: usize) -> f64 {
    let agreement =
        |client| format!("  a{client}: {{clients: [c{client}@example.com], discount_percent: 10}}\n");
    let file =
        format!("effective_from: 2026-03-01\nagreements:\n{}", String::from_iter((0..count).map(agreement)));
    let provider = newly_analysed(count);
    provider.run("close --until 2026-03-01", "");
    provider.seconds_to_run("catalog apply -", &file)
}

pub fn run() {
    for (what, size, job) in JOBS {
        let [usual, large] = [size, 10 * size].map(job);
        let ratio = large / usual;
        println!("{size} {what}: {usual:.2} s; ten times as many: {large:.2} s, {ratio:.1} times as long");
    }
}

/// `tarifa check` of ordinary invoices: three servers each, with a session on each.
pub fn check() {
    const CLIENTS: usize = 2000;
    let provider = Provider::new(CLIENTS, 3, STARTED);
    let session = |number: usize| format!("c{}-{},2026-02-03,2026-02-20\n", number / 3, number % 3);
    let rows = String::from_iter((0..3 * CLIENTS).map(session));
    provider.run("import sessions -", &format!("service,opened_at,closed_at\n{rows}"));
    provider.run("close --until 2026-03-01", "");
    println!("Checked {:.0} invoices a second", CLIENTS as f64 / provider.seconds_to_run("check", ""));
}
