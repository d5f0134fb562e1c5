//! Turns samples into one record for each reporting interval: averages of levels, and sums of growth.

use std::collections::BTreeMap;
use std::ops::Range;

use chrono::{DurationRound, TimeDelta};
use rust_decimal::{Decimal, RoundingStrategy};
use serde::{Deserialize, Serialize};

use crate::values::clock::Instant;

const DECIMALS: u32 = 9;

pub enum Measure {
    Average,
    Sum,
    /// A total that only grows, until it is reset.
    Counter,
    /// Such a total for one device, which a reboot also resets.
    SinceBoot(String),
}

pub struct Reading {
    pub name: String,
    pub measure: Measure,
    pub number: Decimal,
}

pub struct Sample {
    pub boot_id: String,
    pub readings: Vec<Reading>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Record {
    /// When its first sample began.
    pub time: Instant,
    pub values: BTreeMap<String, Decimal>,
    /// The service and meter, fixed before it is first sent, so that a retry is the same event.
    pub addressed_to: Option<(String, String)>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Tally {
    boot_id: String,
    /// Each counter's last total.
    totals: BTreeMap<String, Decimal>,
    totals_since_boot: BTreeMap<String, Decimal>,
    open: Option<OpenRecord>,
}

#[derive(Serialize, Deserialize)]
struct OpenRecord {
    time: Instant,
    ends_at: Instant,
    sums: BTreeMap<String, Decimal>,
    /// For each value that is averaged, how many samples it had.
    sample_counts: BTreeMap<String, u32>,
}

impl OpenRecord {
    fn finished(self) -> Record {
        let mut values = self.sums;
        for (name, value) in &mut values {
            let exact = *value / Decimal::from(*self.sample_counts.get(name).unwrap_or(&1));
            *value =
                exact.round_dp_with_strategy(DECIMALS, RoundingStrategy::MidpointAwayFromZero).normalize();
        }
        Record { time: self.time, values, addressed_to: None }
    }
}

impl Tally {
    /// Where a counter is new to the agent, what it counted before is not billed.
    pub fn start_counting(&mut self, sample: &Sample) {
        self.notice_reboot(sample);
        for reading in &sample.readings {
            if let Some((totals, key)) = self.totals_of(reading) {
                totals.entry(key).or_insert(reading.number);
            }
        }
    }

    /// Adds a sample of the time `covered`, and gives the records that are now complete.
    pub fn add(&mut self, sample: &Sample, covered: Range<Instant>, interval: TimeDelta) -> Vec<Record> {
        let last_instant = covered.end - TimeDelta::microseconds(1);
        let starts_at = last_instant.duration_trunc(interval).unwrap_or(last_instant);
        let ends_at = starts_at + interval;
        let mut finished = Vec::from_iter(self.open.take_if(|open| open.ends_at != ends_at));
        let mut open = self.open.take().unwrap_or_else(|| OpenRecord {
            time: covered.start.clamp(starts_at, last_instant),
            ends_at,
            sums: BTreeMap::new(),
            sample_counts: BTreeMap::new(),
        });

        self.notice_reboot(sample);
        for reading in &sample.readings {
            *open.sums.entry(reading.name.clone()).or_default() += self.growth(reading);
            if matches!(reading.measure, Measure::Average) {
                *open.sample_counts.entry(reading.name.clone()).or_default() += 1;
            }
        }
        if covered.end == ends_at {
            finished.push(open);
        } else {
            self.open = Some(open);
        }
        finished.into_iter().map(OpenRecord::finished).collect()
    }

    fn notice_reboot(&mut self, sample: &Sample) {
        if self.boot_id != sample.boot_id {
            self.boot_id.clone_from(&sample.boot_id);
            self.totals_since_boot.values_mut().for_each(|total| *total = Decimal::ZERO);
        }
    }

    fn totals_of(&mut self, reading: &Reading) -> Option<(&mut BTreeMap<String, Decimal>, String)> {
        match &reading.measure {
            Measure::Average | Measure::Sum => None,
            Measure::Counter => Some((&mut self.totals, reading.name.clone())),
            Measure::SinceBoot(device) => {
                Some((&mut self.totals_since_boot, format!("{} {device}", reading.name)))
            }
        }
    }

    /// A counter that went back was reset, so all that it now shows is new.
    fn growth(&mut self, reading: &Reading) -> Decimal {
        let Some((totals, key)) = self.totals_of(reading) else { return reading.number };
        match totals.insert(key, reading.number) {
            None => Decimal::ZERO,
            Some(before) if before > reading.number => reading.number,
            Some(before) => reading.number - before,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample(boot_id: &str, cpu: i64, sent: i64) -> Sample {
        let reading =
            |name: &str, measure, number: i64| Reading { name: name.into(), measure, number: number.into() };
        let readings = vec![
            reading("cpu", Measure::Average, cpu),
            reading("sent", Measure::SinceBoot("eth0".into()), sent),
        ];
        Sample { boot_id: boot_id.into(), readings }
    }

    /// Each sample is its minute, boot, CPU and counter. Records are for four minutes.
    fn records(samples: &[(i64, &str, i64, i64)]) -> Vec<String> {
        let (mut tally, mut records) = (Tally::default(), Vec::new());
        tally.start_counting(&sample("first", 0, 1000));
        for (minute, boot_id, cpu, sent) in samples {
            let at = |minute| Instant::UNIX_EPOCH + TimeDelta::minutes(minute);
            // As if the agent had restarted.
            tally = serde_json::from_str(&serde_json::to_string(&tally).unwrap()).unwrap();
            records.extend(tally.add(
                &sample(boot_id, *cpu, *sent),
                at(minute - 1)..at(*minute),
                TimeDelta::minutes(4),
            ));
        }
        let shown = |record: &Record| format!("{} {:?}", record.time.format("%M"), record.values);
        records.iter().map(shown).collect()
    }

    #[test]
    fn a_counter_that_is_reset_adds_only_what_it_counted() {
        let samples = [(1, "first", 1, 1010), (2, "first", 2, 5), (3, "first", 3, 25), (4, "first", 4, 26)];
        assert_eq!(records(&samples), [r#"00 {"cpu": 2.5, "sent": 36}"#]);
    }

    #[test]
    fn a_reboot_resets_a_counter_even_where_it_has_passed_its_old_total() {
        assert_eq!(
            records(&[(3, "first", 1, 1010), (4, "second", 1, 2000)]),
            [r#"02 {"cpu": 1, "sent": 2010}"#]
        );
    }

    #[test]
    fn what_was_counted_while_the_agent_was_down_goes_in_the_next_record() {
        assert_eq!(
            records(&[(1, "first", 1, 1001), (12, "first", 3, 1500)]),
            [r#"00 {"cpu": 1, "sent": 1}"#, r#"11 {"cpu": 3, "sent": 499}"#]
        );
    }
}
