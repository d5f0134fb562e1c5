//! Pairs the billed sessions with the customer's.

use std::collections::BTreeMap;
use std::ops::Range;

use chrono::TimeDelta;

use super::own::OwnSession;
use super::{Cause, Comparison, Difference, Reading, SKEW, Subject, WIDEST_ZONE, is_zone_shift};
use crate::offline::verify::evidence::Service;
use crate::offline::verify::exact::Stated;
use crate::offline::verify::increments::increments;
use crate::offline::verify::rating::{Rating, size};
use crate::offline::verify::usage::{NEVER, Usage};
use crate::values::clock::Instant;
use crate::values::error::Result;

type Session = Range<Instant>;

/// How much later the second is, at its start and at its end. An end that is not known follows the start.
fn shifts(billed: &Session, own: &Session) -> [TimeDelta; 2] {
    let start = own.start - billed.start;
    [start, if billed.end == NEVER && own.end == NEVER { start } else { own.end - billed.end }]
}

fn differs_by_skew(billed: &Session, own: &Session) -> bool {
    shifts(billed, own).iter().all(|shift| shift.abs() <= SKEW)
}

fn differs_by_zone(billed: &Session, own: &Session) -> bool {
    let [start, end] = shifts(billed, own);
    is_zone_shift(start) && (start - end).abs() <= SKEW
}

/// The ways in which two sessions can be the same one, from the surest to the loosest.
const MATCHES: [fn(&Session, &Session) -> bool; 4] = [
    |billed, own| billed == own,
    differs_by_skew,
    differs_by_zone,
    |billed, own| billed.start <= own.end && own.start <= billed.end,
];

fn reading(session: &Session) -> Reading {
    Reading::Session { start: session.start, end: Some(session.end).filter(|end| *end != NEVER) }
}

impl Comparison<'_> {
    /// What happened after the last period is another document's matter.
    fn clipped(&self, session: &Session) -> Session {
        session.start..if self.edges().any(|edge| session.end < edge) { session.end } else { NEVER }
    }

    fn touches(&self, session: &Session) -> bool {
        self.periods.iter().any(|period| increments(session, 1, &period.active) > 0)
    }

    /// The service with the customer's sizes, where they state any that differ.
    fn resized(&self, own: &OwnSession) -> Option<Service> {
        let billed = self.service.configuration_at(own.during.start)?;
        let differs = |billed, own: &Option<Stated>| own.as_ref().is_some_and(|own| own.0 != size(billed));
        let mut service = (differs(&billed.vcpus, &own.vcpus) || differs(&billed.ram_gb, &own.ram_gb))
            .then(|| self.service.clone())?;
        for configuration in &mut service.configurations {
            configuration.vcpus = own.vcpus.clone().or(configuration.vcpus.take());
            configuration.ram_gb = own.ram_gb.clone().or(configuration.ram_gb.take());
        }
        Some(service)
    }

    fn session_cause(&self, billed: &Session, own: &Session) -> Cause {
        let Some(period) = self.periods.first() else { return Cause::NotBilled };
        let rating =
            Rating { evidence: self.evidence, service: self.service, period, usage: &Usage::default() };
        let seconds = rating.increment_seconds(billed.start);
        let count = |session| {
            self.periods.iter().map(|period| increments(session, seconds, &period.active)).sum::<i64>()
        };
        let [start, end] = shifts(billed, own);
        let is_within_increment = start.abs().max(end.abs()) < TimeDelta::seconds(seconds).max(SKEW);
        if differs_by_zone(billed, own) {
            Cause::Zone
        } else if seconds > 1 && is_within_increment && count(billed) != count(own) && billed.end != NEVER {
            Cause::Increment
        } else if differs_by_skew(billed, own) {
            self.skew_cause(billed.start..own.start).max(self.skew_cause(billed.end..own.end))
        } else {
            Cause::StartOrStop
        }
    }

    fn session_difference(
        &self,
        billed: Option<&Session>,
        own: Option<&OwnSession>,
    ) -> Result<Option<Difference>> {
        let (during, resized) =
            (own.map(|own| self.clipped(&own.during)), own.and_then(|own| self.resized(own)));
        let cause = match (billed, &during) {
            _ if !billed.into_iter().chain(&during).any(|session| self.touches(session)) => return Ok(None),
            (Some(_), Some(_)) if resized.is_some() => Cause::Size,
            (Some(billed), Some(own)) if billed == own => return Ok(None),
            (Some(billed), Some(own)) => self.session_cause(billed, own),
            (Some(_), None) => Cause::NotYours,
            (None, _) => Cause::NotBilled,
        };
        let alone = |session: Option<&Session>| Usage {
            sessions: session.into_iter().cloned().collect(),
            ..Usage::default()
        };
        let cost = self.cost(self.service, &alone(billed))?
            - self.cost(resized.as_ref().unwrap_or(self.service), &alone(during.as_ref()))?;
        Ok(Some(self.difference(
            Subject::Session,
            [billed.map(reading), during.as_ref().map(reading)],
            Some(cost),
            cause,
        )))
    }

    pub(super) fn sessions(&self, own: &[OwnSession]) -> Result<Vec<Difference>> {
        let usage = Usage::of(self.service, self.evidence.facts(self.service))?;
        let mut pairs: Vec<_> = usage.sessions.iter().map(|session| (self.clipped(session), None)).collect();
        let mut unmatched: BTreeMap<_, _> =
            own.iter().map(|own| ((own.during.start, own.during.end), own)).collect();
        for (round, is_match) in MATCHES.into_iter().enumerate() {
            let reach = [TimeDelta::zero(), SKEW, WIDEST_ZONE, TimeDelta::days(366)][round];
            for (billed, found) in pairs.iter_mut().filter(|(_, found)| found.is_none()) {
                let near =
                    unmatched.range((billed.start - reach, Instant::MIN_UTC)..=(billed.start + reach, NEVER));
                let matching =
                    near.filter(|(_, own)| is_match(billed, &self.clipped(&own.during))).map(|(key, _)| *key);
                *found = matching
                    .min_by_key(|(start, _)| (*start - billed.start).abs())
                    .and_then(|key| unmatched.remove(&key));
            }
        }
        let paired = pairs.iter().map(|(billed, own)| (Some(billed), *own));
        let all = paired.chain(unmatched.into_values().map(|own| (None, Some(own))));
        all.filter_map(|(billed, own)| self.session_difference(billed, own).transpose()).collect()
    }
}
