//! Running time and start-ups.

use std::ops::Range;

use bigdecimal::{ToPrimitive, Zero};

use super::evidence::Configuration;
use super::exact::{Exact, whole};
use super::prices::Prices;
use super::rating::{ByRate, Rated, Rating, name, size};
use crate::values::clock::Instant;

/// How many of a session's increments start in the span. The first always counts.
pub fn increments(session: &Range<Instant>, seconds: i64, span: &Range<Instant>) -> i64 {
    let started_before = |at: Instant| {
        let elapsed = (at - session.start).num_microseconds().unwrap_or(i64::MAX).max(0).unsigned_abs();
        elapsed.div_ceil(seconds.unsigned_abs().saturating_mul(1_000_000)).cast_signed()
    };
    let all = started_before(session.end.min(span.end)).max((session.start < span.end).into());
    (all - started_before(span.start)).max(0)
}

impl Rating<'_> {
    pub fn increment_seconds(&self, opened_at: Instant) -> i64 {
        self.prices(opened_at).of(&self.service.kind, "", "increment_seconds").to_i64().unwrap_or(1).max(1)
    }

    fn hourly_rate(&self, prices: &Prices<'_>, configuration: &Configuration) -> Exact {
        if self.service.kind == "app" {
            let each = prices.of("backends", name(&configuration.backend), "hourly")
                + prices.of("app", "", "per_instance_hour");
            return each * size(&configuration.max_instances);
        }
        name(&configuration.gpus).split('+').map(|gpu| prices.of("gpus", gpu, "hourly")).sum::<Exact>()
            + prices.of("operating_systems", name(&configuration.os), "hourly")
            + prices.of("vps", "", "per_vcpu_hour") * size(&configuration.vcpus)
            + prices.of("vps", "", "per_ram_gb_hour") * size(&configuration.ram_gb)
    }

    pub fn running_charges(&self) -> Vec<Rated> {
        let (kind, sessions) = (&self.service.kind, &self.usage.sessions);
        let parts = self.parts_by_use();
        let Some((first, _)) = parts.first() else { return Vec::new() };
        let cap = self.prices(first.start).of(kind, "", "monthly_cap_hours") * whole(3600);
        let mut seconds_left = Some(cap).filter(|cap| !cap.is_zero());
        let (mut compute, mut startup) = (ByRate::default(), ByRate::default());
        for (part, configuration) in parts {
            for (span, prices) in self.evidence.spans(self.service, &part) {
                let reaching =
                    sessions[sessions.partition_point(|session| session.end < span.start)..].iter();
                let (mut seconds, mut opened) = (0, 0);
                for session in reaching.take_while(|session| session.start < span.end) {
                    let increment = self.increment_seconds(session.start);
                    seconds += increments(session, increment, &span) * increment;
                    opened += i64::from(span.contains(&session.start));
                }
                let billed = seconds_left.iter().fold(whole(seconds), |used, left| used.min(left.clone()));
                seconds_left = seconds_left.map(|left| left - &billed);
                compute.add(self.hourly_rate(&prices, configuration), billed);
                startup.add(prices.of(kind, "", "startup"), whole(opened));
            }
        }
        [compute.lines("compute", "hour", &whole(3600)), startup.lines("startup", "start", &whole(1))]
            .concat()
    }
}
