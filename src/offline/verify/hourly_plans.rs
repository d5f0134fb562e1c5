//! Plans that are billed by the hour, their caps and set-up fees, and the licence of a chosen operating system.

use std::collections::BTreeMap;

use bigdecimal::Zero;

use super::evidence::Billing;
use super::exact::{self, Exact, whole};
use super::increments::{Counted, seconds_within};
use super::many_rates::AVERAGE_DECIMALS;
use super::rating::{ByRate, Rated, Rating, name};
use super::spot::Paid;
use crate::values::error::Result;

/// All that one plan ran up in the period.
struct Used<'a> {
    plan: &'a str,
    paid: Paid,
    cap: Option<Exact>,
}

pub struct PlanHours {
    /// One line for each plan. Unlike other lines, these are not merged where there are many rates.
    pub compute: Vec<Rated>,
    pub licences: Vec<Rated>,
}

impl Rating<'_> {
    pub fn plan_hours(&self, sessions: &[Counted]) -> Result<PlanHours> {
        // The plan that was used last is last.
        let mut plans = Vec::<Used<'_>>::new();
        let mut licences = BTreeMap::<&str, ByRate>::new();
        for (part, configuration) in self.parts() {
            let Some(sold) = self.sold_plan(configuration) else { continue };
            let (plan, os) = (name(&configuration.plan), name(&configuration.os));
            let earlier = plans.iter().position(|used| used.plan == plan).map(|index| plans.remove(index));
            let mut paid = earlier.map(|used| used.paid).unwrap_or_default();
            for (span, prices) in self.evidence.spans(self.service, &part) {
                let before = paid.seconds;
                if sold.billing == Billing::Spot {
                    let spot = self.spot_usage(configuration, sessions, &span)?;
                    paid = Paid { seconds: paid.seconds + spot.seconds, cost: paid.cost + spot.cost };
                } else {
                    paid.add(seconds_within(sessions, &span), &prices.of("plans", plan, "hourly"));
                }
                if sold.leaves_os_open {
                    let rate = prices.of("operating_systems", os, "hourly");
                    licences.entry(os).or_default().add(rate, whole(paid.seconds - before));
                }
            }
            if sold.billing != Billing::Ahead {
                let prices = self.prices(self.period.active.start.max(sold.exists_from));
                let cap = prices.of("plans", plan, "monthly_cap");
                plans.push(Used { plan, paid, cap: Some(cap).filter(|cap| !cap.is_zero()) });
            }
        }
        let licences = licences.into_values().flat_map(|rates| rates.lines("licence", "hour", &whole(3600)));
        Ok(PlanHours { compute: capped(plans, self.evidence.digits()), licences: licences.collect() })
    }

    /// The set-up fee of an hourly or spot plan. That of a plan which is paid ahead belongs to its first term
    /// instead.
    pub fn setup_fee(&self) -> Option<Rated> {
        let (service, first) = (self.service, self.service.configurations.first()?);
        let is_due = self.sold_plan(first)?.billing != Billing::Ahead
            && self.period.active.start == service.started_at
            && service.billed_until.is_none();
        let fee = self.prices(service.started_at).of("plans", name(&first.plan), "setup_fee");
        is_due.then(|| Rated::lump("setup", &fee))
    }
}

/// A line for each plan, within its own cap. Where all have caps, the lines together stay within the highest.
fn capped(plans: Vec<Used<'_>>, digits: i64) -> Vec<Rated> {
    let caps: Option<Vec<_>> = plans.iter().map(|used| used.cap.as_ref()).collect();
    let mut left =
        caps.and_then(|caps| caps.into_iter().max()).map(|highest| exact::rounded(highest, digits));
    let mut lines = Vec::new();
    for Used { paid: Paid { seconds, cost }, cap, .. } in plans {
        let is_over = cap.as_ref().is_some_and(|cap| cost > cap * whole(3600));
        let own = match cap.filter(|_| is_over) {
            Some(cap) => exact::rounded(&cap, digits),
            None => exact::rounded_quotient(&cost, &whole(3600), digits),
        };
        let amount = left.clone().map_or(own.clone(), |left| left.min(own.clone()));
        left = left.map(|left| left - &amount);
        if is_over || amount < own {
            lines.push(Rated { unit: "month".into(), ..Rated::lump("compute", &amount) });
        } else if seconds > 0 {
            lines.push(Rated {
                kind: "compute".into(),
                unit: "hour".into(),
                unit_price: exact::rounded_quotient(&cost, &whole(seconds), AVERAGE_DECIMALS),
                numerator: whole(seconds),
                denominator: whole(3600),
                cost,
                is_lump: false,
            });
        }
    }
    lines
}
