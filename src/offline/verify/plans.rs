//! Plans that are paid ahead: which days of each billed term are due, and what they cost.

use std::collections::BTreeMap;
use std::ops::Range;

use bigdecimal::Zero;
use chrono::{NaiveDate, TimeDelta};

use super::calendar::{Calendar, Period, terms_from};
use super::evidence::{BilledTerm, Charge, Evidence, PlanService, Rules};
use super::exact::{Exact, Stated, rounded_quotient, whole};
use super::many_rates;
use super::rating::{ByRate, Rated};
use crate::values::clock::Instant;

pub const KIND: &str = "plan";

/// The days of one billed term that are due under one configuration.
struct Part<'a> {
    term: Range<NaiveDate>,
    days: Range<NaiveDate>,
    fixed: &'a BilledTerm,
    has_setup: bool,
}

/// What of a service's plans falls in one period, before and after any discount.
#[derive(Default)]
pub struct PlanShare {
    pub gross: Exact,
    pub net: Exact,
}

fn length(days: &Range<NaiveDate>) -> Exact {
    whole((days.end - days.start).num_days().max(0))
}

/// None where no term starts on that date.
fn term_starting_on(first_day: NaiveDate, months: u32, start: NaiveDate) -> Option<Range<NaiveDate>> {
    terms_from(first_day, months).find(|term| term.start >= start).filter(|term| term.start == start)
}

impl BilledTerm {
    fn after_discount(&self, price: &Stated) -> Exact {
        &price.0 * (whole(100) - &self.discount_percent.0) * Exact::new(1.into(), 2)
    }

    fn net_price(&self) -> Exact {
        self.after_discount(&self.price)
    }
}

impl PlanService {
    fn parts(&self, calendar: &Calendar) -> Vec<Part<'_>> {
        let is_alive = |at| self.cancelled_at.is_none_or(|end| at < end);
        let had: Vec<_> =
            self.configurations.iter().filter(|configuration| is_alive(configuration.from)).collect();
        let untouched_from =
            self.cancelled_at.map(|at| calendar.date(at - TimeDelta::microseconds(1)) + TimeDelta::days(1));
        let mut parts = Vec::new();
        for (index, configuration) in had.iter().enumerate() {
            let since = self.billed_until.map_or(configuration.from, |until| until.max(configuration.from));
            let replaced_on = had.get(index + 1).map(|next| calendar.date(next.from));
            let part = |fixed| {
                let &BilledTerm { start, refund_unused, .. } = fixed;
                let term = term_starting_on(
                    calendar.date(self.started_at),
                    configuration.months?.get().into(),
                    start,
                )?;
                let until = replaced_on
                    .into_iter()
                    .chain(untouched_from.filter(|_| refund_unused))
                    .fold(term.end, Ord::min);
                let days = start.max(calendar.date(since))..until;
                let began = since.max(calendar.midnight(start));
                let has_setup = began == self.started_at && self.billed_until.is_none();
                is_alive(began).then_some(Part { term, days, fixed, has_setup })
            };
            parts.extend(configuration.terms.iter().filter_map(part));
        }
        parts
    }
}

impl Evidence<'_> {
    pub(super) fn plan_lines(&self) -> Vec<(Charge, Rated)> {
        let (mut terms, mut setup_fees) = (BTreeMap::<Charge, (ByRate, Rules)>::new(), Vec::new());
        for service in &self.plans {
            for Part { term, days, fixed, has_setup } in service.parts(&self.calendar) {
                let charge = Charge {
                    service: Some(service.name.clone()),
                    agreement: None,
                    kind: KIND.into(),
                    period_start: term.start,
                    period_end: term.end,
                    is_ahead: false,
                };
                if let Some(fee) = fixed.setup_fee.as_ref().filter(|_| has_setup) {
                    let line = Rated::lump("setup", &fixed.after_discount(fee));
                    setup_fees
                        .push((Charge { kind: line.kind.clone(), is_ahead: true, ..charge.clone() }, line));
                }
                if !(fixed.net_price() * length(&days)).is_zero() {
                    // A term keeps the rules under which its first part was billed.
                    let (by_rate, rules) = terms.entry(charge).or_insert((ByRate::default(), fixed.rules));
                    by_rate.add(fixed.net_price(), length(&days));
                    *rules = fixed.rules.min(*rules);
                }
            }
        }
        let lines = |(charge, (days, rules)): (Charge, (ByRate, Rules))| {
            let lines = days.lines(KIND, "term", &length(&(charge.period_start..charge.period_end)));
            many_rates::merged(lines, rules).into_iter().map(move |line| (charge.clone(), line))
        };
        terms.into_iter().flat_map(lines).chain(setup_fees).collect()
    }

    /// The price at which a term was billed, for the configuration from that instant.
    pub(super) fn billed_price(&self, service: &str, from: Instant, term_start: NaiveDate) -> Option<Exact> {
        let own = self.plans.iter().find(|own| own.name == service)?;
        let configuration = own.configurations.iter().find(|configuration| configuration.from == from)?;
        Some(configuration.terms.iter().find(|term| term.start == term_start)?.price.0.clone())
    }

    /// The set-up fee of a term that starts in the period, after any discount.
    pub(super) fn setup_paid_ahead(&self, name: &str, period: &Period) -> Exact {
        let parts = self
            .plans
            .iter()
            .filter(|service| service.name == name)
            .flat_map(|service| service.parts(&self.calendar));
        let due =
            parts.filter(|part| part.has_setup && (period.start..period.end).contains(&part.term.start));
        let fees = due.filter_map(|part| Some(part.fixed.after_discount(part.fixed.setup_fee.as_ref()?)));
        rounded_quotient(&fees.sum(), &Exact::from(1), self.digits())
    }

    /// The share is rounded line by line, as the plans' own lines are.
    pub(super) fn plan_share(&self, name: &str, period: &Period) -> PlanShare {
        let mut lines = BTreeMap::<_, (Exact, Exact)>::new();
        for Part { term, days, fixed, .. } in self
            .plans
            .iter()
            .filter(|service| service.name == name)
            .flat_map(|service| service.parts(&self.calendar))
        {
            let inside = length(&(days.start.max(period.start)..days.end.min(period.end)));
            let (gross, net) = lines.entry((term.start, length(&term), fixed.net_price())).or_default();
            *gross += &fixed.price.0 * &inside;
            *net += fixed.net_price() * inside;
        }
        let mut share = PlanShare::default();
        for ((_, term_days, _), (gross, net)) in lines {
            share.gross += rounded_quotient(&gross, &term_days, self.digits());
            share.net += rounded_quotient(&net, &term_days, self.digits());
        }
        share
    }
}
