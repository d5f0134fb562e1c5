//! Clients who are far from the average. Each is measured at a usual size, and then at ten times that.

use std::time::Duration;

use chrono::{DateTime, TimeDelta, Utc};
use serde_json::{Value, json};

use crate::balance::latencies;
use crate::provider::{Provider, Server};

const CLIENT: &str = "c0@example.com";
const PASSWORD: &str = "Long-enough-1";
const NIGHTLY_WINDOW: &str = "
effective_from: 2023-01-01
price_lists:
  night:
    windows: [{start: '0 22 * * *', end: '0 6 * * *'}]
    vps: {per_vcpu_hour: 0.004}
    meters: {requests: {price: 0.00005}}
agreements: {night: {clients: [c0@example.com], price_list: night}}";

fn event(id: &str, kind: &str, at: DateTime<Utc>, data: &Value) -> String {
    let time = at.to_rfc3339();
    let event = json!({
        "specversion": "1.0", "source": "bench", "id": id, "type": kind, "subject": "c0-0", "time": time, "data": data,
    });
    format!("{event}\n")
}

fn midnight(day: &str) -> DateTime<Utc> {
    format!("{day}T00:00:00Z").parse().unwrap()
}

/// One client, whose services have all run since their start.
fn running(services: usize, since: &str) -> Provider {
    let provider = Provider::new(1, services, since);
    let rows = String::from_iter((0..services).map(|index| format!("c0-{index},{since}\n")));
    provider.run("import sessions -", &format!("service,opened_at\n{rows}"));
    provider
}

fn median(server: &Server, path: &str, (header, value): (&str, &str)) -> Duration {
    let agent = ureq::Agent::new_with_config(ureq::Agent::config_builder().proxy(None).build());
    let ask = || {
        let mut answer = agent.get(format!("{}{path}", server.address)).header(header, value).call().unwrap();
        assert!(!answer.body_mut().read_to_string().unwrap().is_empty());
    };
    latencies(15, ask)[0]
}

fn signed_in(provider: &Provider, server: &Server) -> String {
    provider.run(&format!("password set {CLIENT}"), PASSWORD);
    let form = ureq::post(format!("{}/login", server.address)).config().proxy(None).max_redirects(0).build();
    let answer = form.send_form([("email", CLIENT), ("password", PASSWORD)]).unwrap();
    let cookies = answer.headers().get_all("set-cookie").iter().map(|cookie| cookie.to_str().unwrap());
    Vec::from_iter(cookies.filter_map(|cookie| cookie.split(';').next())).join("; ")
}

fn report(what: &str, provider: &Provider) {
    let server = provider.serve();
    let balance = median(
        &server,
        &format!("/api/v1/clients/{CLIENT}/balance"),
        ("Authorization", &server.authorization),
    );
    let cookie = signed_in(provider, &server);
    let [overview, usage] =
        ["/account", "/account/usage"].map(|page| median(&server, page, ("Cookie", &cookie)));
    println!(
        "{what}: a balance takes {balance:.1?}, the overview {overview:.1?}, and the usage page {usage:.1?}"
    );
}

fn records(count: usize) {
    let provider = running(1, "2026-03-01");
    let record = |number: usize| {
        let at = midnight("2026-03-01") + TimeDelta::seconds((number * 27 * 86_400 / count) as i64);
        event(&number.to_string(), "job", at, &json!({ "cpu": format!("0.{number}") }))
    };
    let file = String::from_iter((0..count).map(record));
    let import = provider.seconds_to_run("import events -", &file);
    report(&format!("{count} policy records, imported in {import:.1} s"), &provider);
}

/// The window cuts each month into some 60 spans.
fn late_facts() {
    let provider = running(1, "2023-03-01");
    provider.run("catalog apply -", NIGHTLY_WINDOW);
    let count = |id: &str, at| event(id, "requests", at, &json!({ "value": 50_000 }));
    let daily = |day: i64| count(&day.to_string(), midnight("2023-03-02") + TimeDelta::days(day));
    provider.run("import events -", &String::from_iter((0..1100).map(daily)));
    provider.run("close --until 2026-03-01", "");
    provider.run("import events -", &count("late", midnight("2023-04-10")));
    report("A count 35 months late, under a nightly window", &provider);
    provider.run("resize c0-0 --at 2023-04-10 --vcpus 4", "");
    report("A resize 35 months late, which changes every month since", &provider);
}

fn credit_watch(clients: usize) {
    let mut provider = Provider::new(clients, 3, "2026-03-01");
    let payments = String::from_iter((0..clients).map(|n| format!("B{n},2026-03-01,100,c{n}@example.com\n")));
    provider.run("import payments -", &format!("reference,received_on,amount,client\n{payments}"));
    provider.execute("UPDATE clients SET payment = 'prepaid'; DELETE FROM jobs");
    // A run does all periodic work, so the watch is what it takes longer than with nobody to watch.
    let run = |provider: &Provider| provider.seconds_to_run("jobs run", "");
    run(&provider);
    let watching = run(&provider);
    provider.execute("UPDATE clients SET payment = 'postpaid'");
    println!("The credit watch over {clients} prepaid clients takes {:.2} s", watching - run(&provider));
}

pub fn run() {
    for count in [50_000, 500_000] {
        records(count);
    }
    late_facts();
    for services in [500, 5000] {
        report(&format!("{services} services"), &running(services, "2026-03-01"));
    }
    for clients in [500, 5000] {
        credit_watch(clients);
    }
}
