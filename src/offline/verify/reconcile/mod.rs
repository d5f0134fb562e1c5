//! Compares a customer's own records with the evidence: each difference, its cost, and its likely cause.

mod difference;
mod facts;
mod own;
mod sessions;

use std::ops::Range;
use std::path::Path;

use chrono::TimeDelta;

pub use difference::{COLUMNS, Cause, Difference, Reading, Subject};

use super::calendar::Period;
use super::evidence::{Evidence, Service};
use super::exact::{self, Exact};
use super::pools::Pools;
use super::rating::Rating;
use super::usage::Usage;
use crate::values::clock::Instant;
use crate::values::error::{Result, refuse};
use crate::values::tabular::ReadOptions;

/// A difference in time of up to this is put down to clocks and delays.
const SKEW: TimeDelta = TimeDelta::minutes(5);
const WIDEST_ZONE: TimeDelta = TimeDelta::hours(15);
const COST_DECIMALS: i64 = 6;

#[derive(Default)]
pub struct OwnRecords<'a> {
    pub sessions: Option<&'a Path>,
    pub transfers: Option<&'a Path>,
    pub events: Option<&'a Path>,
}

/// One service, in the periods that the document covers.
struct Comparison<'a> {
    evidence: &'a Evidence<'a>,
    service: &'a Service,
    periods: Vec<Period>,
    pools: &'a Pools,
}

pub fn compare(
    evidence: &Evidence<'_>,
    own: &OwnRecords<'_>,
    options: &ReadOptions,
) -> Result<Vec<Difference>> {
    let sessions = own.sessions.map(|path| own::sessions(evidence, path, options)).transpose()?;
    let transfers = own.transfers.map(|path| own::transfers(evidence, path, options)).transpose()?;
    let events = own.events.map(|path| own::events(evidence, path)).transpose()?;
    let has_meter = |meter: &&String| {
        events.iter().flat_map(|own| own.values().flatten()).any(|event| event.meter == **meter)
    };
    let meters: Vec<_> = evidence.meters.keys().filter(has_meter).collect();
    if events.is_some() && meters.is_empty() {
        refuse!(
            BadFile,
            "none of your events is of a meter and a service on this invoice, so nothing can be compared"
        );
    }
    let pools = &if transfers.is_some() { Pools::of(evidence)? } else { Pools::default() };
    let mut differences = Vec::new();
    for service in &evidence.services {
        let comparison = Comparison { evidence, service, periods: billed_periods(evidence, service), pools };
        if let Some(sessions) = &sessions {
            differences.extend(comparison.sessions(own::of(sessions, service))?);
        }
        if let Some(transfers) = &transfers {
            differences.extend(
                comparison
                    .facts(own::of(transfers, service), |fact| ["read", "write"].contains(&fact.action))?,
            );
        }
        if let Some(events) = &events {
            differences.extend(
                comparison.facts(own::of(events, service), |fact| {
                    meters.iter().any(|meter| **meter == fact.meter)
                })?,
            );
        }
    }
    Ok(differences)
}

/// The evidence also rates a period in which the document corrects only some other service. That is no part of
/// what it bills for this one.
fn billed_periods(evidence: &Evidence<'_>, service: &Service) -> Vec<Period> {
    let own = || evidence.lines.iter().filter(|line| line.charge.service.as_ref() == Some(&service.name));
    let is_billed = |period: &Period| {
        period.end == evidence.document.period_end || own().any(|line| line.charge.period_end == period.end)
    };
    evidence.periods(service).into_iter().filter(is_billed).collect()
}

/// A shift by whole quarter hours, give or take a clock's error.
fn is_zone_shift(shift: TimeDelta) -> bool {
    let past_quarter = (shift.abs() + TimeDelta::minutes(1)).num_seconds() % 900;
    (TimeDelta::minutes(29)..=WIDEST_ZONE).contains(&shift.abs()) && past_quarter <= 120
}

impl Comparison<'_> {
    fn covers(&self, at: Instant) -> bool {
        self.periods.iter().any(|period| period.active.contains(&at))
    }

    fn edges(&self) -> impl Iterator<Item = Instant> {
        self.periods.iter().flat_map(|period| [period.active.start, period.active.end])
    }

    /// Why two close readings of one instant differ. It matters whether a period's edge lies between them.
    fn skew_cause(&self, between: Range<Instant>) -> Cause {
        let (earlier, later) = (between.start.min(between.end), between.start.max(between.end));
        let crosses = self.edges().any(|edge| earlier < edge && edge <= later);
        if crosses { Cause::SkewAtBoundary } else { Cause::Skew }
    }

    fn cost(&self, service: &Service, usage: &Usage<'_>) -> Result<Exact> {
        let lines = |period| Rating { evidence: self.evidence, service, period, usage }.lines();
        let lines = self.periods.iter().map(lines).collect::<Result<Vec<_>>>()?;
        Ok(lines.iter().flatten().map(|line| line.amount(COST_DECIMALS + 3)).sum())
    }

    /// What the service would put into its pools with this usage.
    fn share_of_pools(&self, usage: &Usage<'_>) -> Result<Pools> {
        let mut share = Pools::default();
        for period in &self.periods {
            share.add(&Rating { evidence: self.evidence, service: self.service, period, usage })?;
        }
        Ok(share)
    }

    fn difference(
        &self,
        subject: Subject,
        [billed, yours]: [Option<Reading>; 2],
        cost: Option<Exact>,
        cause: Cause,
    ) -> Difference {
        let cost = cost.map(|cost| exact::rounded(&cost, COST_DECIMALS).normalized());
        let cost = cost.map(|cost| {
            exact::shown(&cost.with_scale(cost.fractional_digit_count().max(self.evidence.digits())))
        });
        Difference { service: self.service.name.clone(), subject, billed, yours, cost, cause }
    }
}
