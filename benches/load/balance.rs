//! A balance, for a client with 10 running services, as the stored events grow.

use std::time::{Duration, Instant};

use crate::provider::{NOW, Provider, Server, THIS_BUILD};

const REQUESTS: usize = 3000;
const ROUNDS: usize = 7;
/// Fixed work that reads no table, to show how steady the machine itself is.
const YARDSTICK: &str = "SELECT count(*) FROM generate_series(1, 20000)";

/// Transfers and counts, spread over the open month and the first 100 clients. One in ten is the measured client's.
pub fn store_events(provider: &mut Provider, numbers: std::ops::Range<usize>) {
    for first in numbers.clone().step_by(100_000) {
        provider.execute(&format!(
            "INSERT INTO events (client_id, service_id, at, digest, meter_id, recorded_in, source, id, action, value)
            SELECT
                client_id, service_id, timestamptz '{NOW}' - (1 + n::bigint * 7919 % 2300000) * interval '1 second', n,
                CASE WHEN is_count THEN (SELECT id FROM meters WHERE kind = 'counter') END, 1, 'bench', n,
                CASE WHEN is_count THEN 'count' WHEN n % 7 < 3 THEN 'write' ELSE 'read' END, n % 1000 * 100000
            FROM generate_series({first}, {first} + 99999) AS n
            CROSS JOIN LATERAL (SELECT n % 3 = 0) AS kind (is_count)
            JOIN service_refs ON service_id = 1000 - n / 10 % CASE n % 10 WHEN 0 THEN 10 ELSE 1000 END"
        ));
    }
    // The sums are as far behind as the server's job ever leaves them.
    provider.execute(&format!(
        "SELECT usage.sum_up(id, timestamptz '{NOW}' - interval '3 minutes') FROM buckets"
    ));
    provider.execute("VACUUM ANALYZE");
    provider.execute("CHECKPOINT");
}

/// The median and the 99th percentile.
pub fn latencies(count: usize, mut work: impl FnMut()) -> [Duration; 2] {
    let timed = |_| {
        let started = Instant::now();
        work();
        started.elapsed()
    };
    let mut times: Vec<_> = (0..count).map(timed).collect();
    times.sort();
    [times[count / 2], times[count * 99 / 100]]
}

/// Asks for one client's balance, always over the same connection.
pub fn asker(server: &Server) -> impl Fn() {
    let agent = ureq::Agent::new_with_config(ureq::Agent::config_builder().proxy(None).build());
    let address = format!("{}/api/v1/clients/c99@example.com/balance", server.address);
    move || {
        let mut answer = agent.get(&address).header("Authorization", &server.authorization).call().unwrap();
        assert!(answer.body_mut().read_to_string().unwrap().contains("available"));
    }
}

/// The 99th percentile of the middle round.
fn slowest_balances(provider: &mut Provider) -> Duration {
    let server = provider.serve();
    let ask = &asker(&server);
    latencies(REQUESTS / 3, ask);
    let round = |_| {
        let (own, fixed) =
            (latencies(REQUESTS, ask), latencies(REQUESTS / 3, || provider.execute(YARDSTICK)));
        println!("  median and 99th percentile: {own:.2?}, and {fixed:.2?} for fixed work");
        own[1]
    };
    let mut rounds: Vec<_> = (0..ROUNDS).map(round).collect();
    rounds.sort();
    rounds[ROUNDS / 2]
}

/// The measured client has ten services, and all of them run.
pub fn provider_on(program: &str) -> Provider {
    let provider = Provider::on(program, None, 1000, 10, "2026-03-01");
    let sessions: String = (0..10).map(|index| format!("c99-{index},2026-03-01\n")).collect();
    provider.run("import sessions -", &format!("service,opened_at\n{sessions}"));
    provider
}

pub fn run() {
    let mut provider = provider_on(THIS_BUILD);
    let measure = |events: std::ops::Range<usize>| {
        store_events(&mut provider, events.clone());
        let slowest = slowest_balances(&mut provider);
        println!("Balance with {} events stored: {slowest:.2?} at the 99th percentile", events.end);
        slowest
    };
    let [few, many] = [0..100_000, 100_000..10_000_000].map(measure);
    println!("A hundred times the events take {:.2} times as long", many.div_duration_f64(few));
}
