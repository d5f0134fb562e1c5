//! A balance, for a client with 10 running services, as the stored events grow.

use std::time::{Duration, Instant};

use crate::provider::{NOW, Provider};

const REQUESTS: usize = 3000;

/// Transfers and counts, spread over the open month and the first 100 clients. One in ten is the measured client's.
fn store_events(provider: &mut Provider, numbers: std::ops::Range<usize>) {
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
    // As the server's job leaves them at worst.
    provider.execute(&format!(
        "SELECT usage.sum_up(id, timestamptz '{NOW}' - interval '3 minutes') FROM buckets"
    ));
    provider.execute("VACUUM ANALYZE");
    provider.execute("CHECKPOINT");
}

/// The median and the 99th percentile, over one connection.
fn latencies(provider: &Provider) -> (Duration, Duration) {
    let (server, agent) =
        (provider.serve(), ureq::Agent::new_with_config(ureq::Agent::config_builder().proxy(None).build()));
    let address = format!("{}/api/v1/clients/c99@example.com/balance", server.address);
    let timed = |_| {
        let started = Instant::now();
        let mut answer = agent.get(&address).header("Authorization", &server.authorization).call().unwrap();
        assert!(answer.body_mut().read_to_string().unwrap().contains("available"));
        started.elapsed()
    };
    let mut times: Vec<_> = (0..REQUESTS + 1000).map(timed).collect::<Vec<_>>().split_off(1000);
    times.sort();
    (times[REQUESTS / 2], times[REQUESTS * 99 / 100])
}

pub fn run() {
    let mut provider = Provider::new(1000, 10, "2026-03-01");
    let sessions: String = (0..10).map(|index| format!("c99-{index},2026-03-01\n")).collect();
    provider.run("import sessions -", &format!("service,opened_at\n{sessions}"));
    let measure = |events: std::ops::Range<usize>| {
        store_events(&mut provider, events.clone());
        let (median, slowest) = latencies(&provider);
        println!(
            "Balance with {} events stored: median {median:.2?}, 99th percentile {slowest:.2?}",
            events.end
        );
        slowest
    };
    let [few, many] = [0..100_000, 100_000..10_000_000].map(measure);
    println!("A hundred times the events take {:.2} times as long", many.div_duration_f64(few));
}
