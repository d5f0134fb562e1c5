//! The increments in which running time is counted, and where a change of plan makes the count start again.

use std::ops::Range;

use bigdecimal::{ToPrimitive, Zero};
use chrono::TimeDelta;

use super::evidence::{Billing, Configuration, SoldPlan};
use super::rating::Rating;
use super::usage::NEVER;
use crate::values::clock::Instant;

/// A session as it is counted.
pub struct Counted {
    /// The time that is counted. A session is cut where the count starts again.
    pub during: Range<Instant>,
    /// When it really ended.
    pub closed_at: Instant,
    /// The length of an increment.
    pub seconds: i64,
}

/// How many of a session's increments start in the span. The first always counts.
pub fn increments(session: &Range<Instant>, seconds: i64, span: &Range<Instant>) -> i64 {
    let started_before = |at: Instant| {
        let elapsed = (at - session.start).num_microseconds().unwrap_or(i64::MAX).max(0).unsigned_abs();
        elapsed.div_ceil(seconds.unsigned_abs().saturating_mul(1_000_000)).cast_signed()
    };
    let all = started_before(session.end.min(span.end)).max((session.start < span.end).into());
    (all - started_before(span.start)).max(0)
}

impl<'a> Rating<'a> {
    pub fn sold_plan(&self, configuration: &Configuration) -> Option<&'a SoldPlan> {
        self.evidence.sold_plans.get(configuration.plan.as_ref()?)
    }

    /// Whether the service's whole life counts as a session, and the length of an increment.
    fn counting(&self, configuration: Option<&Configuration>, mut at: Instant) -> (bool, i64) {
        let plan = configuration.and_then(|configuration| configuration.plan.as_deref()).unwrap_or_default();
        // The catalog may not have had the plan while another system billed the service.
        if self.evidence.sold_plans.get(plan).is_some_and(|plan| plan.billing != Billing::Ahead) {
            at = self.service.billed_until.map_or(at, |until| until.max(at));
        }
        let prices = self.prices(at);
        let seconds = prices
            .stated("plans", plan, "increment_seconds")
            .filter(|seconds| !seconds.is_zero())
            .unwrap_or_else(|| prices.of(&self.service.kind, "", "increment_seconds"));
        (!prices.of("plans", plan, "billed").is_zero(), seconds.to_i64().unwrap_or(1).max(1))
    }

    pub fn increment_seconds(&self, opened_at: Instant) -> i64 {
        self.counting(self.service.configuration_at(opened_at), opened_at).1
    }

    /// The service's start, and each later instant at which its time is counted in another way.
    fn recounts(&self) -> Vec<Instant> {
        let (service, end) = (self.service, self.period.active.end);
        let mut changes =
            Vec::from_iter(service.configurations.iter().map(|configuration| configuration.from));
        if !self.evidence.sold_plans.is_empty() {
            changes.extend(
                self.evidence.spans(service, &(service.started_at..end)).iter().map(|(span, _)| span.start),
            );
        }
        changes.retain(|&at| {
            let just_before = at - TimeDelta::microseconds(1);
            let (before, after) = (service.configuration_at(just_before), service.configuration_at(at));
            let (while_exists, seconds) = self.counting(after, at);
            at == service.started_at
                || while_exists != self.counting(before, just_before).0
                || seconds != self.counting(before, at).1
        });
        changes.sort_unstable();
        changes.dedup();
        changes
    }

    /// The sessions that reach into the period, in order.
    pub fn counted_sessions(&self) -> Vec<Counted> {
        let (starts, active) = (self.recounts(), &self.period.active);
        let cancelled_at = self.service.cancelled_at.unwrap_or(NEVER);
        let mut counted = Vec::new();
        for (&from, until) in starts.iter().zip(starts.iter().skip(1).copied().chain([NEVER])) {
            let life = [from..NEVER];
            let while_exists = self.counting(self.service.configuration_at(from), from).0;
            for session in if while_exists { &life[..] } else { &self.usage.sessions } {
                let during = session.start.max(from)..session.end.min(until);
                let is_inside = (from..until).contains(&session.start) || !during.is_empty();
                if is_inside && during.start < active.end && during.end >= active.start {
                    let seconds = self.increment_seconds(during.start);
                    counted.push(Counted { during, closed_at: session.end.min(cancelled_at), seconds });
                }
            }
        }
        counted
    }
}

/// Those of the sessions that can have an increment in the span.
pub fn reaching<'a>(sessions: &'a [Counted], span: &Range<Instant>) -> &'a [Counted] {
    let later = &sessions[sessions.partition_point(|session| session.during.end < span.start)..];
    &later[..later.partition_point(|session| session.during.start < span.end)]
}

/// The length of all the increments that start in the span.
pub fn seconds_within(sessions: &[Counted], span: &Range<Instant>) -> i64 {
    let seconds = |session: &Counted| increments(&session.during, session.seconds, span) * session.seconds;
    reaching(sessions, span).iter().map(seconds).sum()
}
