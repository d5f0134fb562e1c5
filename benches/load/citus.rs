//! The same month on a Citus cluster's coordinator alone, and distributed. TARIFA_CITUS_URL names the coordinator.

use diesel::connection::SimpleConnection;
use diesel::dsl::sql;
use diesel::prelude::*;
use diesel::sql_types::{Integer, Text};

use crate::provider::{Provider, THIS_BUILD};
use crate::{balance, intake};

const EVENTS: usize = 100_000;

/// A database of one name on every node.
struct Cluster {
    /// Each node's URL, with the coordinator's first.
    nodes: Vec<String>,
    name: String,
}

fn with_parameters(url: &str, parameters: &str) -> String {
    format!("{url}{}{parameters}", if url.contains('?') { '&' } else { '?' })
}

fn execute(url: &str, statement: &str) {
    PgConnection::establish(url).unwrap().batch_execute(statement).unwrap();
}

impl Cluster {
    fn new() -> Self {
        let coordinator = std::env::var("TARIFA_CITUS_URL").expect("TARIFA_CITUS_URL names a coordinator");
        let workers: Vec<(String, i32)> = sql::<(Text, Integer)>(
            "SELECT node_name, node_port::integer FROM citus_get_active_worker_nodes()",
        )
        .load(&mut PgConnection::establish(&coordinator).unwrap())
        .unwrap();
        let mut nodes = vec![coordinator.clone()];
        nodes.extend(
            workers
                .iter()
                .map(|(host, port)| with_parameters(&coordinator, &format!("host={host}&port={port}"))),
        );
        let cluster = Self { nodes, name: format!("tarifa_bench_{}", std::process::id()) };
        for (index, node) in cluster.nodes.iter().enumerate() {
            execute(node, &format!("CREATE DATABASE {}", cluster.name));
            execute(&cluster.url(index), "CREATE EXTENSION citus");
        }
        for (host, port) in workers {
            execute(&cluster.url(0), &format!("SELECT citus_add_node('{host}', {port})"));
        }
        cluster
    }

    fn url(&self, node: usize) -> String {
        with_parameters(&self.nodes[node], &format!("dbname={}", self.name))
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        for node in &self.nodes {
            execute(node, &format!("DROP DATABASE {} WITH (FORCE)", self.name));
        }
    }
}

/// A file with ten sessions for each service.
fn sessions(clients: usize) -> String {
    let row = |number: usize| {
        let (client, index, day) = (number / 30, number / 10 % 3, number % 10 + 1);
        format!("c{client}-{index},2026-02-{day:02} 06:00,2026-02-{day:02} 18:{:02}\n", number % 60)
    };
    "service,opened_at,closed_at\n".to_owned() + &(0..clients * 30).map(row).collect::<String>()
}

/// Prints the times, and gives what was billed, in cents.
fn timed_month(clients: usize, is_distributed: bool) -> i64 {
    let cluster = Cluster::new();
    let mut provider = Provider::on(THIS_BUILD, Some(cluster.url(0)), clients, 3, "2026-02-01");
    if is_distributed {
        provider.run("distribute", "");
    }
    let import = provider.seconds_to_run("import sessions -", &sessions(clients));
    let close = provider.seconds_to_run("close --until 2026-03-01", "");
    provider.execute("DELETE FROM jobs");
    let events = intake::made_up(EVENTS, &["transfer", "requests"]);
    let server = provider.serve();
    let batches = intake::post_and_sum(&mut provider, &server, &events);
    let [balance, _] = balance::latencies(300, balance::asker(&server));
    println!(
        "{clients} clients, {}: import {import:.1} s, close {close:.1} s, {:.0} events a second, balance {balance:.1?}",
        if is_distributed { "distributed" } else { "on the coordinator alone" },
        EVENTS as f64 / batches,
    );
    provider.number("SELECT sum(total) * 100 FROM invoices")
}

pub fn run() {
    for clients in [intake::CLIENTS, 20 * intake::CLIENTS] {
        assert_eq!(timed_month(clients, false), timed_month(clients, true));
    }
}
