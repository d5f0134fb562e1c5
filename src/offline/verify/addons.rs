//! Add-ons: a monthly price, or a share of a term's price or of the running time, for the time that each was on.

use std::ops::Range;

use bigdecimal::Zero;
use chrono::NaiveDate;

use super::calendar::{length, overlap, terms_from};
use super::evidence::{Configuration, unreadable};
use super::exact::{self, Exact, whole};
use super::interpreter::{SETTLED_DECIMALS, WORKING_DECIMALS};
use super::rating::{Rated, Rating, name};
use super::usage::NEVER;
use crate::values::clock::Instant;
use crate::values::error::Result;

/// A term's time within a part, with its price before any discount.
struct Term {
    during: Range<Instant>,
    price: Exact,
    months: u32,
}

fn seconds_on(switches: &[(Instant, bool)], range: &Range<Instant>) -> Exact {
    let ends = switches.iter().skip(1).map(|(at, _)| *at).chain([NEVER]);
    let on = switches.iter().zip(ends).filter(|((_, is_on), _)| *is_on);
    on.filter_map(|((at, _), end)| overlap(&(*at..end), range)).map(|both| length(&both)).sum()
}

impl Rating<'_> {
    /// `compute` is the sum of the period's rounded lines of that kind.
    pub fn addon_lines(&self, compute: &Exact) -> Result<Vec<Rated>> {
        let (whole_period, active) = (self.evidence.calendar.seconds_in(self.period), &self.period.active);
        let share = |amount: Exact, of: &Exact| exact::quotient(&amount, of, WORKING_DECIMALS);
        let mut lines = Vec::new();
        for (addon, switches) in &self.service.addons {
            let item = self
                .evidence
                .addons
                .get(addon)
                .ok_or_else(|| unreadable(format!("it lacks the add-on {addon}")))?;
            let prices = self.prices(active.start.max(item.exists_from));
            let rate = prices.of("addons", addon, "percent") * Exact::new(1.into(), 2);
            let mut amount = Exact::zero();
            if rate.is_zero() {
                amount += share(
                    prices.of("addons", addon, "monthly") * seconds_on(switches, active),
                    &whole_period,
                );
            }
            let (mut on_by_hour, mut by_hour) = (Exact::zero(), Exact::zero());
            for (part, configuration) in self.parts() {
                let Some(terms) = self.terms(&part, configuration) else {
                    on_by_hour += seconds_on(switches, &part);
                    by_hour += length(&part);
                    continue;
                };
                for Term { during, price, months } in terms {
                    amount += share(
                        price * &rate * seconds_on(switches, &during),
                        &(&whole_period * whole(months.into())),
                    );
                }
            }
            if !by_hour.is_zero() {
                amount += share(compute * &rate * on_by_hour, &by_hour);
            }
            lines.push(Rated::lump("addon", &exact::rounded(&amount, SETTLED_DECIMALS)));
        }
        Ok(lines)
    }

    /// The terms that overlap the part. None unless it is on a plan that is paid ahead.
    fn terms(&self, part: &Range<Instant>, configuration: &Configuration) -> Option<Vec<Term>> {
        let (calendar, service) = (&self.evidence.calendar, self.service);
        let months = u32::from(self.sold_plan(configuration)?.months?.get());
        let first_day = calendar.date(service.started_at);
        let terms = terms_from(first_day, months).take_while(|term| term.start <= calendar.date(part.end));
        let term = |Range { start, end }: Range<NaiveDate>| {
            let starts_at = calendar.midnight(start);
            let during = overlap(&(starts_at..calendar.midnight(end)), part)?;
            let listed = || {
                let began = [configuration.from, starts_at].into_iter().chain(service.billed_until).max()?;
                let own = configuration.plan_price.as_ref().map(|price| price.0.clone());
                Some(
                    own.unwrap_or_else(|| self.prices(began).of("plans", name(&configuration.plan), "price")),
                )
            };
            let price =
                self.evidence.billed_price(&service.name, configuration.from, start).or_else(listed)?;
            Some(Term { during, price, months })
        };
        Some(terms.filter_map(term).collect())
    }
}
