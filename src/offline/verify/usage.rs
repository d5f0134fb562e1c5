//! From a service's facts to its sessions, transfers and meter readings.

use std::collections::BTreeMap;
use std::ops::Range;

use bigdecimal::Zero;
use serde_json::value::RawValue;

use super::evidence::{Fact, Service, unreadable};
use super::exact::{self, Exact, Stated};
use crate::values::clock::Instant;
use crate::values::error::Result;

pub const NEVER: Instant = Instant::MAX_UTC;

pub type Record = BTreeMap<String, Stated>;

/// A sample's source, id and value. The first two order the samples of one instant.
pub type Sample = (String, String, Exact);

/// Every list is in order of time.
#[derive(Clone, Default)]
pub struct Usage<'a> {
    /// A session that is still open ends at [`NEVER`].
    pub sessions: Vec<Range<Instant>>,
    pub reads: Vec<(Instant, Exact)>,
    pub writes: Vec<(Instant, Exact)>,
    pub counts: BTreeMap<String, Vec<(Instant, Exact)>>,
    pub levels: BTreeMap<String, Vec<(Range<Instant>, Exact)>>,
    pub records: BTreeMap<String, Vec<(Instant, &'a RawValue)>>,
    pub samples: BTreeMap<String, Vec<(Instant, Sample)>>,
    pub quality: Vec<(Instant, &'a RawValue)>,
}

/// Those of the dated things that lie in the range.
pub fn within<'a, T>(dated: &'a [(Instant, T)], range: &Range<Instant>) -> &'a [(Instant, T)] {
    let position = |edge: Instant| dated.partition_point(|(at, _)| *at < edge);
    &dated[position(range.start)..position(range.end)]
}

pub fn sum_within(dated: &[(Instant, Exact)], range: &Range<Instant>) -> Exact {
    within(dated, range).iter().map(|(_, value)| value).sum()
}

pub fn record(raw: &RawValue) -> Result<Record> {
    serde_json::from_str(raw.get()).map_err(unreadable)
}

impl Fact<'_> {
    pub fn number(&self) -> Result<Exact> {
        exact::parse(self.value.get().trim_matches('"'))
            .ok_or_else(|| unreadable(format!("the fact {} has no number", self.id)))
    }
}

/// All that one instant says of a gauge or switch.
#[derive(Default)]
struct Reading {
    /// With the source and id that break a tie.
    value: Option<((String, String), Exact)>,
    change: Exact,
    is_on: bool,
    is_off: bool,
}

/// All that one instant says of an instance.
#[derive(Default)]
struct Happening {
    starts: bool,
    stops: bool,
    is_missing: bool,
    /// An imported session opens, and this is its end if it has one.
    imported: Option<Option<Instant>>,
}

fn list_of<'a, T>(lists: &'a mut BTreeMap<String, Vec<T>>, name: &str) -> &'a mut Vec<T> {
    lists.entry(name.into()).or_default()
}

impl<'a> Usage<'a> {
    pub fn of(service: &Service, facts: impl IntoIterator<Item = Result<Fact<'a>>>) -> Result<Self> {
        let mut usage = Self::default();
        let mut happenings = BTreeMap::<Instant, Happening>::new();
        let mut readings = BTreeMap::<(String, String), BTreeMap<Instant, Reading>>::new();
        for fact in facts {
            let fact = fact?;
            match fact.action {
                "read" => usage.reads.push((fact.at, fact.number()?)),
                "write" => usage.writes.push((fact.at, fact.number()?)),
                "count" => list_of(&mut usage.counts, &fact.meter).push((fact.at, fact.number()?)),
                "record" => list_of(&mut usage.records, &fact.meter).push((fact.at, fact.value)),
                "sample" => {
                    let sample = (fact.source.to_string(), fact.id.to_string(), fact.number()?);
                    list_of(&mut usage.samples, &fact.meter).push((fact.at, sample));
                }
                "quality" => usage.quality.push((fact.at, fact.value)),
                "start" => happenings.entry(fact.at).or_default().starts = true,
                "stop" => happenings.entry(fact.at).or_default().stops = true,
                "missing" => happenings.entry(fact.at).or_default().is_missing = true,
                _ => {
                    let history =
                        readings.entry((fact.meter.to_string(), fact.resource.to_string())).or_default();
                    history.entry(fact.at).or_default().add(&fact)?;
                }
            }
        }
        for (opened_at, closed_at) in &service.imported_sessions {
            happenings.entry(*opened_at).or_default().imported = Some(*closed_at);
        }
        usage.sessions = sessions(happenings);
        for ((meter, _), history) in readings {
            list_of(&mut usage.levels, &meter).extend(levels(history));
        }
        let numbers = [&mut usage.reads, &mut usage.writes].into_iter().chain(usage.counts.values_mut());
        numbers.for_each(|dated| dated.sort_unstable_by_key(|(at, _)| *at));
        usage
            .records
            .values_mut()
            .chain([&mut usage.quality])
            .for_each(|dated| dated.sort_unstable_by_key(|(at, _)| *at));
        usage.samples.values_mut().for_each(|dated| dated.sort_unstable());
        Ok(usage)
    }
}

impl Reading {
    fn add(&mut self, fact: &Fact<'_>) -> Result<()> {
        match fact.action {
            "set" => {
                let given = ((fact.source.to_string(), fact.id.to_string()), fact.number()?);
                self.value = self.value.take().max(Some(given));
            }
            "change" => self.change += fact.number()?,
            "on" => self.is_on = true,
            "off" => self.is_off = true,
            other => return Err(unreadable(format!("a fact has the unknown action {other:.20}"))),
        }
        Ok(())
    }
}

/// The spans in which the level is above 0, each with its level.
fn levels(history: BTreeMap<Instant, Reading>) -> Vec<(Range<Instant>, Exact)> {
    let ends: Vec<_> = history.keys().skip(1).copied().chain([NEVER]).collect();
    let (mut level, mut spans) = (Exact::zero(), Vec::new());
    for ((at, reading), until) in history.into_iter().zip(ends) {
        level = match (reading.value, reading.is_on, reading.is_off) {
            (Some((_, value)), ..) => value,
            (None, is_on, is_off) if is_on != is_off => exact::whole(is_on.into()),
            _ => level,
        } + reading.change;
        if level > Exact::zero() {
            spans.push((at..until, level.clone()));
        }
    }
    spans
}

fn sessions(happenings: BTreeMap<Instant, Happening>) -> Vec<Range<Instant>> {
    let (mut sessions, mut running_since, mut imported_until) = (Vec::new(), None, None);
    for (at, Happening { starts, stops, is_missing, imported }) in happenings {
        if imported.is_none() && imported_until.is_some_and(|until| at < until) {
            continue;
        }
        let (was_running, starts) = (running_since.is_some(), starts || imported == Some(None));
        if stops || imported.is_some() || is_missing && !starts {
            sessions.extend(running_since.take().map(|opened_at| opened_at..at));
        }
        match imported {
            Some(Some(closed_at)) => sessions.push(at..closed_at),
            _ if starts && stops && !was_running => sessions.push(at..at),
            _ if starts => running_since = running_since.or(Some(at)),
            _ => {}
        }
        imported_until = imported.flatten();
    }
    sessions.extend(running_since.map(|opened_at| opened_at..NEVER));
    sessions
}
