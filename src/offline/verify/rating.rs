//! The lines of one service in one period. Monthly fees and traffic are here, and the other kinds beside it.

use std::collections::BTreeMap;
use std::ops::Range;

use bigdecimal::{Signed, Zero};
use chrono::TimeDelta;

use super::calendar::{Period, overlap};
use super::evidence::{Configuration, Evidence, Service};
use super::exact::{self, Exact, Stated, whole};
use super::hourly_plans::PlanHours;
use super::many_rates;
use super::prices::Prices;
use super::usage::{NEVER, Usage, sum_within};
use crate::values::clock::Instant;
use crate::values::error::Result;

/// A line as the facts give it. Its quantity is `numerator / denominator` and its amount `cost / denominator`, so
/// that nothing is rounded before the end.
#[derive(Clone)]
pub struct Rated {
    pub kind: String,
    pub unit: String,
    pub numerator: Exact,
    pub denominator: Exact,
    pub unit_price: Exact,
    /// The numerator times the unit price, or the sum of that over many rates.
    pub cost: Exact,
    /// The unit price is itself an amount, and is shown rounded.
    pub is_lump: bool,
}

pub struct Rating<'a> {
    pub evidence: &'a Evidence<'a>,
    pub service: &'a Service,
    pub period: &'a Period,
    pub usage: &'a Usage<'a>,
}

/// Quantities by their unit price, since each distinct rate is one line.
#[derive(Default)]
pub struct ByRate(BTreeMap<Exact, Exact>);

impl ByRate {
    pub fn add(&mut self, rate: Exact, quantity: Exact) {
        *self.0.entry(rate).or_default() += quantity;
    }

    pub fn lines(self, kind: &str, unit: &str, denominator: &Exact) -> Vec<Rated> {
        let line = |(unit_price, numerator)| Rated {
            kind: kind.into(),
            unit: unit.into(),
            cost: &numerator * &unit_price,
            numerator,
            denominator: denominator.clone(),
            unit_price,
            is_lump: false,
        };
        self.0.into_iter().map(line).collect()
    }
}

impl Rated {
    /// A line for a single amount. Its quantity is 1, or -1 where the amount is negative.
    pub fn lump(kind: &str, amount: &Exact) -> Self {
        let (numerator, unit_price) = (amount.signum(), amount.abs());
        Self {
            kind: kind.into(),
            unit: "item".into(),
            cost: amount.clone(),
            numerator,
            denominator: whole(1),
            unit_price,
            is_lump: true,
        }
    }

    pub fn amount(&self, decimals: i64) -> Exact {
        exact::rounded_quotient(&self.cost, &self.denominator, decimals)
    }
}

pub fn name(item: &Option<String>) -> &str {
    item.as_deref().unwrap_or_default()
}

pub fn size(number: &Option<Stated>) -> Exact {
    number.as_ref().map(|number| number.0.clone()).unwrap_or_default()
}

impl<'a> Rating<'a> {
    pub fn prices(&self, at: Instant) -> Prices<'a> {
        self.evidence.prices(self.service, at)
    }

    /// The period's active time, cut at each resize.
    pub fn parts(&self) -> Vec<(Range<Instant>, &'a Configuration)> {
        let configurations = &self.service.configurations;
        let ends = configurations.iter().skip(1).map(|next| next.from).chain([NEVER]);
        configurations
            .iter()
            .zip(ends)
            .filter_map(|(configuration, end)| {
                Some((overlap(&(configuration.from..end), &self.period.active)?, configuration))
            })
            .collect()
    }

    /// The parts that are not on a plan.
    pub fn parts_by_use(&self) -> Vec<(Range<Instant>, &'a Configuration)> {
        self.parts().into_iter().filter(|(_, configuration)| configuration.plan.is_none()).collect()
    }

    /// Every line, including those that round to zero, which an invoice leaves off.
    pub fn lines(&self) -> Result<Vec<Rated>> {
        let sessions = self.counted_sessions();
        let PlanHours { compute, licences } = self.plan_hours(&sessions)?;
        let by_rate = [
            self.running_charges(&sessions),
            licences,
            self.monthly_fees(),
            self.traffic_charges(),
            self.metered()?,
            self.class_fees(),
        ];
        let mut lines = many_rates::merged(by_rate.concat(), self.evidence.rules(self.period.end));
        lines.extend(compute);
        let running = lines.iter().filter(|line| line.kind == "compute");
        let running = running.map(|line| line.amount(self.evidence.digits())).sum();
        lines.extend(self.setup_fee().into_iter().chain(self.addon_lines(&running)?));
        let charges = lines.iter().map(|line| line.amount(self.evidence.digits())).sum::<Exact>()
            + self.evidence.plan_share(&self.service.name, self.period).gross;
        lines.extend(self.class_credits(&charges)?);
        Ok(lines)
    }

    /// How many days of monthly fees a part pays. Each date goes to the configuration in force at its end.
    fn days(&self, part: &Range<Instant>) -> i64 {
        let (Period { start, end, active, is_taken_over }, calendar) = (self.period, &self.evidence.calendar);
        let prorates = !self.prices(active.start).of("billing", "", "prorate").is_zero();
        let first = if part.start == active.start && !prorates && !is_taken_over {
            *start
        } else {
            calendar.date(part.start)
        };
        let until = match (part.end == active.end, prorates) {
            (false, _) => calendar.date(part.end),
            (true, false) => *end,
            (true, true) => calendar.date(part.end - TimeDelta::microseconds(1)) + TimeDelta::days(1),
        };
        (until.min(*end) - first.max(*start)).num_days().max(0)
    }

    fn monthly_fees(&self) -> Vec<Rated> {
        let (mut storage, mut regional) = (ByRate::default(), ByRate::default());
        for (part, configuration) in self.parts_by_use() {
            let (prices, days, disk) =
                (self.prices(part.start), whole(self.days(&part)), name(&configuration.disk_type));
            let rate = prices.of("tariffs", name(&configuration.tariff), "monthly")
                + prices.of("disk_types", disk, "monthly")
                + prices.of("disk_types", disk, "per_gb_month") * size(&configuration.capacity_gb);
            storage.add(rate, days.clone());
            regional.add(prices.of("cities", &self.service.city, "regional_fee"), days);
        }
        let period_days = whole((self.period.end - self.period.start).num_days());
        [
            storage.lines("storage", "month", &period_days),
            regional.lines("regional_fee", "month", &period_days),
        ]
        .concat()
    }

    /// `counts` is 1 for only what is read, 2 for only what is written, and 0 for both.
    pub fn counted_gb(&self, part: &Range<Instant>, counts: &Exact) -> Exact {
        let ways = [(&self.usage.reads, 2), (&self.usage.writes, 1)];
        let counted = ways.into_iter().filter(|(_, only_other)| *counts != whole(*only_other));
        counted.map(|(transfers, _)| sum_within(transfers, part)).sum::<Exact>() * Exact::new(1.into(), 9)
    }

    fn traffic_charges(&self) -> Vec<Rated> {
        let (mut writes, mut overage, mut parts) = (ByRate::default(), ByRate::default(), self.parts());
        for (part, configuration) in parts.iter().filter(|_| self.service.kind == "storage") {
            let price =
                self.prices(part.start).of("disk_types", name(&configuration.disk_type), "per_gb_written");
            writes.add(price, sum_within(&self.usage.writes, part));
        }
        // The last tariff without a pool prices all the traffic that is in none.
        parts.retain(|(part, configuration)| {
            self.prices(part.start).pool(name(&configuration.tariff)).is_none()
        });
        if let Some((last, configuration)) = parts.last() {
            let term = |term| self.prices(last.start).of("tariffs", name(&configuration.tariff), term);
            let counted: Exact = parts.iter().map(|(part, _)| self.counted_gb(part, &term("counts"))).sum();
            overage
                .add(term("per_extra_gb"), (counted - term("included_tb") * whole(1000)).max(Exact::zero()));
        }
        [writes.lines("writes", "GB", &whole(1_000_000_000)), overage.lines("overage", "GB", &whole(1))]
            .concat()
    }
}
