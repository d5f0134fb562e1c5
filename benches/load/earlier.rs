//! A close and a balance, side by side with the program at `TARIFA_EARLIER`. The two take turns, so that a machine
//! that slows down slows both.

use crate::provider::{Provider, THIS_BUILD};
use crate::{balance, close};

const ROUNDS: usize = 9;

/// Prints the round with the middle ratio. Each gives the earlier program's time and then this one's.
fn compare(what: &str, round: impl FnMut(usize) -> [f64; 2]) {
    let mut rounds: Vec<_> = (1..=ROUNDS).map(round).collect();
    let ratio = |[earlier, own]: &[f64; 2]| own / earlier;
    rounds.sort_by(|one, other| ratio(one).total_cmp(&ratio(other)));
    let [earlier, own] = rounds[ROUNDS / 2];
    let ratios = Vec::from_iter(rounds.iter().map(ratio));
    println!("{what}: {own:.2}, against {earlier:.2}. The rounds' ratios: {ratios:.2?}");
}

fn closes(programs: [&str; 2]) {
    let mut providers = programs.map(|program| Provider::on(program, None, 10_000, 3, "2025-01-01"));
    for provider in &providers {
        // In release 0.1.0, a close's two connections can collide over the year's first number.
        provider.run("charge c0@example.com --amount 1 --description Setup", "");
    }
    compare("A close of 10,000 clients, in seconds", |round| {
        providers.each_mut().map(|provider| {
            close::add_sessions(provider, &format!("2025-{round:02}-01"));
            provider.seconds_to_run(&format!("close --until 2025-{:02}-01", round + 1), "")
        })
    });
}

fn balances(programs: [&str; 2]) {
    let mut providers = programs.map(balance::provider_on);
    providers.iter_mut().for_each(|provider| balance::store_events(provider, 0..100_000));
    let servers = providers.each_ref().map(Provider::serve);
    compare("A balance at the median, in ms", |_| {
        servers
            .each_ref()
            .map(|server| balance::latencies(1000, balance::asker(server))[0].as_secs_f64() * 1e3)
    });
}

pub fn run() {
    let earlier =
        std::env::var("TARIFA_EARLIER").expect("TARIFA_EARLIER must name an earlier release's program");
    closes([&earlier, THIS_BUILD]);
    balances([&earlier, THIS_BUILD]);
}
