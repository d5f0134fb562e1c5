//! What is billed depends on the set of events, never on when or how often each arrives.

use chrono::{NaiveDate, TimeDelta};
use fastrand::Rng;

use crate::domain::rating::cases::assert_nothing_to_correct;
use crate::harness::{ANA, Tarifa, event, seeds};

const CATALOG: &str = r#"
effective_from: 2026-01-01
vps: {per_vcpu_hour: 0.07, startup: 0.03, increment_seconds: 3600, monthly_cap_hours: 300}
meters:
  upload: {kind: counter, price: 0.013}
  egress: {kind: counter, tiers: [{up_to: 50, price: 0.2}, {price: 0.11}]}
  disk: {kind: gauge, per: hour, price: 0.0007}
  objects: {kind: gauge, per: month, checkpoint: day_start, price: 0.15}
  address: {kind: switch, per: hour, price: 0.005}
  job: {kind: record, policy: Job, prices: {cpu: 0.017}}
policies: ["Policy Job { return instance.value * $cpu / 3 + time.weekday / 100; }"]
price_lists:
  tuesdays: {windows: [{start: 0 2 * * Tue, end: 0 2 * * Wed}], meters: {upload: {price: 0.1}, disk: {price: 0.002}}}
agreements:
  deal: {clients: [ana@example.com], price_list: tuesdays, discount_percent: 7, monthly_minimum: 60}
"#;
const CLOSES: [&str; 4] = ["2026-04-01", "2026-05-01", "2026-06-01", "2026-07-01"];

/// Few instants, so that many events tie, and some fall on a month's edge.
fn history(random: &mut Rng) -> Vec<String> {
    let start = NaiveDate::from_ymd_opt(2026, 3, 1).unwrap().and_hms_opt(0, 0, 0).unwrap();
    let mut minutes: Vec<_> = (0..30).map(|_| random.i64(0..91 * 24 * 60)).collect();
    minutes.extend([0, 31 * 1440 - 60, 31 * 1440, 61 * 1440 - 60]);
    let happening = |id: usize| {
        let (value, resource) = (random.i32(0..40), random.char('a'..='b'));
        let (kind, data) = match random.u8(0..11) {
            0 | 1 => ("instance.started", "null".into()),
            2 | 3 => ("instance.stopped", "null".into()),
            4 => (
                "transfer",
                format!(r#"{{"direction": "write", "bytes": {value}0000000000}}"#)
                    .replace(" 00000000000", " 0"),
            ),
            5 | 6 => (["upload", "egress", "job"][id % 3], format!(r#"{{"value": {value}.5}}"#)),
            7 => (["disk", "objects"][id % 2], format!(r#"{{"value": {value}, "resource": "{resource}"}}"#)),
            8 => (
                ["disk", "objects"][id % 2],
                format!(r#"{{"change": {}, "resource": "{resource}"}}"#, value - 15),
            ),
            _ => {
                ("address", format!(r#"{{"state": "{}", "resource": "{resource}"}}"#, ["on", "off"][id % 2]))
            }
        };
        let time = start + TimeDelta::minutes(minutes[random.usize(..minutes.len())]);
        event(
            &id.to_string(),
            kind,
            ["one", "two"][random.usize(..2)],
            &time.format("%FT%R").to_string(),
            &data,
        )
    };
    (0..260).map(happening).collect()
}

/// Each round of batches comes before one close.
fn billed(rounds: &[Vec<String>], random: &mut Rng) -> Vec<String> {
    let tarifa = Tarifa::with_settings("currency: EUR\ntime_zone: Europe/Lisbon");
    let header = "ref,client,kind,city,started_at,disk_type,tariff,capacity_gb,vcpus,ram_gb,os";
    let details = format!("{ANA},vps,Porto,2026-03-01,free,metered,0,1,1,debian");
    tarifa.import("services", &format!("{header}\none,{details}\ntwo,{details}"));
    tarifa.apply(CATALOG);
    let site = tarifa.serve();
    let api = tarifa.api(&site, "--scope ingest");
    for (round, until) in CLOSES.into_iter().enumerate() {
        let events = rounds.get(round).map_or(&[][..], Vec::as_slice);
        let batch_size = if rounds.len() == 1 { 1000 } else { random.usize(1..12) };
        events.chunks(batch_size).for_each(|batch| assert_eq!(api.send(batch).json(200)["held"], 0));
        tarifa.close(until);
    }
    assert_nothing_to_correct(&tarifa);
    let lines =
        "SELECT coalesce(service, agreement), period_start, kind, sum(amount) FROM reports.invoice_lines
        GROUP BY 1, 2, 3 HAVING sum(amount) <> 0 ORDER BY 1, 2, 3";
    let ignored = "SELECT id, reason FROM reports.ignored_events";
    [tarifa.rows(lines), tarifa.rows(ignored), tarifa.rows("TABLE reports.sessions")].concat()
}

#[test]
fn shuffling_repeating_and_delaying_events_across_closes_changes_no_total() {
    for seed in seeds(2) {
        let random = &mut Rng::with_seed(seed);
        let events = history(random);
        let mut rounds = vec![Vec::new(); CLOSES.len()];
        for event in &events {
            (0..random.usize(1..3)).for_each(|_| rounds[random.usize(..CLOSES.len())].push(event.clone()));
        }
        rounds.iter_mut().for_each(|round| random.shuffle(round));

        let at_once = billed(&[events], random);
        assert!(at_once.len() > 80, "{at_once:?}");
        assert_eq!(billed(&rounds, random), at_once, "seed {seed}");
    }
}
