//! Counters, gauges, switches, records and samples, priced flat, by tiers or by a policy.

use std::ops::Range;

use bigdecimal::{ToPrimitive, Zero};

use super::calendar::overlap;
use super::evidence::{Meter, unreadable};
use super::exact::{self, Exact, Stated, whole};
use super::interpreter::{self, SETTLED_DECIMALS, WORKING_DECIMALS};
use super::prices::Prices;
use super::rating::{ByRate, Rated, Rating};
use super::usage::{self, Record, sum_within, within};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::policy::{self, Library};

fn is_flat(prices: &Prices<'_>, meter: &str) -> bool {
    prices.policy(meter).is_none() && prices.steps("meters", meter, "tiers").is_empty()
}

fn tiered(prices: &Prices<'_>, meter: &str, total: &Exact, denominator: &Exact) -> ByRate {
    let is_by_volume = !prices.of("meters", meter, "tier_mode").is_zero();
    let (mut shares, mut below) = (ByRate::default(), Exact::zero());
    for tier in prices.steps("meters", meter, "tiers") {
        let reached =
            tier.get("up_to").map_or(total.clone(), |bound| (&bound.0 * denominator).min(total.clone()));
        let price = tier.get("price").map(|price| price.0.clone()).unwrap_or_default();
        match is_by_volume {
            false => shares.add(price, &reached - &below),
            true if reached == *total && below < *total => shares.add(price, total.clone()),
            true => {}
        }
        below = reached;
    }
    shares
}

impl Rating<'_> {
    pub fn metered(&self) -> Result<Vec<Rated>> {
        let (mut lines, spans) = (Vec::new(), self.evidence.spans(self.service, &self.period.active));
        for (name, meter) in &self.evidence.meters {
            if meter.scale.0 <= Exact::zero() {
                return Err(unreadable(format!("the meter {name} has no scale")));
            } else if meter.kind != "record" {
                lines.extend(self.quantity_lines(name, meter, &spans)?);
                continue;
            }
            let (records, mut total) =
                (self.usage.records.get(name).map_or(&[][..], Vec::as_slice), Exact::zero());
            for (span, prices) in spans.iter().filter(|(span, _)| !within(records, span).is_empty()) {
                total += self.by_policy(
                    name,
                    prices,
                    within(records, span).iter().map(|(at, raw)| (*at, usage::record(raw))),
                )?;
            }
            lines.push(Rated::lump(name, &exact::rounded(&total, SETTLED_DECIMALS)));
        }
        Ok(lines)
    }

    /// The length of the range in seconds. With a checkpoint only whole days count, and per month it is their number.
    fn time_counted(&self, meter: &Meter, range: &Range<Instant>) -> Exact {
        let calendar = &self.evidence.calendar;
        if meter.checkpoint.is_none() {
            return exact::seconds(range.end - range.start);
        }
        let (first, until) = (calendar.next_checkpoint(range.start), calendar.next_checkpoint(range.end));
        match meter.per.as_deref() {
            Some("month") => whole((until - first).num_days()),
            _ => exact::seconds(calendar.midnight(until) - calendar.midnight(first)),
        }
    }

    fn used(&self, name: &str, meter: &Meter, span: &Range<Instant>) -> Exact {
        let held = self.usage.levels.get(name).into_iter().flatten();
        let level_time = held
            .filter_map(|(during, level)| Some(level * self.time_counted(meter, &overlap(during, span)?)));
        level_time.chain(self.usage.counts.get(name).map(|counts| sum_within(counts, span))).sum()
    }

    /// The highest of the period's samples, the latest, or the highest once the top 5% are dropped.
    fn sampled(&self, name: &str, prices: &Prices<'_>) -> Result<Exact> {
        let samples = self.usage.samples.get(name).map_or(&[][..], |all| within(all, &self.period.active));
        let mut values = Vec::from_iter(samples.iter().map(|(_, (.., value))| value));
        // The evidence gives the aggregate as a number: 1 is `max`, 2 is `last` and 3 is `p95`.
        let from_the_top = match prices.of("meters", name, "aggregate").to_u8() {
            _ if values.is_empty() => return Ok(Exact::zero()),
            Some(1) => 0,
            Some(2) => return Ok(values[values.len() - 1].clone()),
            Some(3) => values.len() * 5 / 100,
            _ => return Err(unreadable(format!("the meter {name} has no aggregate"))),
        };
        values.sort_unstable();
        Ok(values[values.len() - 1 - from_the_top].clone())
    }

    fn quantity_lines(
        &self,
        name: &str,
        meter: &Meter,
        spans: &[(Range<Instant>, Prices<'_>)],
    ) -> Result<Vec<Rated>> {
        let calendar = &self.evidence.calendar;
        let denominator = &meter.scale.0
            * match meter.per.as_deref() {
                Some("hour") => whole(3600),
                Some("month") => self.time_counted(
                    meter,
                    &(calendar.midnight(self.period.start)..calendar.midnight(self.period.end)),
                ),
                _ => whole(1),
            };
        let unit = [&meter.unit, &meter.per].into_iter().flatten().cloned().collect::<Vec<_>>().join("-");
        let unit = if unit.is_empty() { "unit" } else { &unit };
        let first = self.prices(self.period.active.start.max(meter.exists_from));
        let (mut flat, mut total) = (ByRate::default(), Exact::zero());
        for (span, prices) in spans {
            let used = self.used(name, meter, span);
            total += &used;
            flat.add(if is_flat(prices, name) { prices } else { &first }.of("meters", name, "price"), used);
        }
        if meter.kind == "sample" {
            total = self.sampled(name, &first)?;
            flat.add(first.of("meters", name, "price"), total.clone());
        }
        Ok(if is_flat(&first, name) || total.is_zero() {
            flat.lines(name, unit, &denominator)
        } else if first.policy(name).is_none() {
            tiered(&first, name, &total, &denominator).lines(name, unit, &denominator)
        } else {
            let volume = Record::from([(
                "volume".into(),
                Stated(exact::quotient(&total, &denominator, WORKING_DECIMALS)),
            )]);
            let amount = self.by_policy(name, &first, [(first.at, Ok(volume))])?;
            vec![Rated::lump(name, &exact::rounded(&amount, SETTLED_DECIMALS))]
        })
    }

    fn by_policy(
        &self,
        meter: &str,
        prices: &Prices<'_>,
        records: impl IntoIterator<Item = (Instant, Result<Record>)>,
    ) -> Result<Exact> {
        let versions =
            self.evidence.policies.iter().filter(|version| prices.policy(meter) == Some(&version.name));
        let version = versions.filter(|version| version.from <= prices.at).max_by_key(|version| version.from);
        let version = version.ok_or_else(|| unreadable(format!("the meter {meter} has no policy")))?;
        let parsed = policy::parse(&version.name, &version.source)?;
        let lineage = Library::of(&parsed)?.lineage(&version.name)?;
        let price = |name: String| {
            let term = if name == "price" { name.clone() } else { format!("${name}") };
            Some((name, Stated(prices.stated("meters", meter, &term)?)))
        };
        let stated: Record = lineage.prices.names().into_iter().filter_map(price).collect();
        let run = |(at, record): (_, Result<_>)| {
            interpreter::run(&lineage, &record?, &stated, self.evidence.calendar.local(at))
        };
        records.into_iter().map(run).sum()
    }
}
