//! A close and a balance, for services on a spot plan whose price changes every five minutes.

use crate::balance::{asker, latencies};
use crate::provider::Provider;

const CLIENTS: usize = 100;
const SERVICES_EACH: usize = 10;
const PRICES_IN_30_DAYS: i64 = 8640;
const PLAN: &str = "
effective_from: 2023-01-01
plans:
  spot: {kind: vps, vcpus: 2, ram_gb: 4, capacity_gb: 40, disk_type: ssd, tariff: basic, os: debian,
         spot: true, increment_seconds: SECONDS}";

/// Every service runs throughout, and at its daily peak the price passes the bids again and again.
fn running_on_spot(increment_seconds: u32) -> Provider {
    let mut provider = Provider::new(CLIENTS, 0, "2026-01-01");
    provider.run("catalog apply -", &PLAN.replace("SECONDS", &increment_seconds.to_string()));
    let (mut services, mut sessions) =
        (String::from("ref,client,kind,city,started_at,plan,max_bid\n"), String::from("service,opened_at\n"));
    for number in 0..CLIENTS * SERVICES_EACH {
        let (client, bid, second) = (number / SERVICES_EACH, 500 + number % 90, number % 3600);
        services += &format!("s{number},c{client}@example.com,vps,Porto,2026-01-01,spot,0.0{bid}\n");
        sessions += &format!("s{number},2026-01-01T00:{:02}:{:02}Z\n", second / 60, second % 60);
    }
    provider.run("import services -", &services);
    provider.run("import sessions -", &sessions);

    let mut prices = String::from("plan,city,at,price\n");
    let start: chrono::DateTime<chrono::Utc> = "2026-01-01T00:00:00Z".parse().unwrap();
    for step in 0..3 * PRICES_IN_30_DAYS {
        let at = start + chrono::TimeDelta::minutes(5 * step);
        let daily_wave = 2 * (step % 288 - 144).abs();
        prices += &format!("spot,Porto,{},0.0{}\n", at.to_rfc3339(), 200 + daily_wave + step * 7919 % 110);
    }
    provider.run("import spot-prices -", &prices);
    provider.execute("VACUUM ANALYZE");
    provider
}

pub fn run() {
    for increment_seconds in [3600, 1] {
        let mut provider = running_on_spot(increment_seconds);
        let close = provider.seconds_to_run("close --until 2026-02-01", "");
        assert_eq!(provider.number("SELECT count(*) FROM invoice_lines"), (CLIENTS * SERVICES_EACH) as i64);
        provider.run("close --until 2026-03-01", "");
        provider.execute("DELETE FROM jobs");
        let server = provider.serve();
        let [median, slowest] = latencies(100, asker(&server));
        println!(
            "Spot, in increments of {increment_seconds} s: a close takes {close:.1} s, and a balance \
            {median:.1?} at the median and {slowest:.1?} at the 99th percentile"
        );
    }
}
