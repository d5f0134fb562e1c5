//! Discounts, minimums and upfront fees, which span a client's services.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use bigdecimal::Zero;

use super::calendar::Period;
use super::evidence::{Agreement, Charge, Evidence, Service};
use super::exact::{Exact, percent_of};
use super::rating::Rated;
use super::usage::NEVER;
use crate::values::clock::Instant;

/// The sum of the rounded lines of a service or a pool in a period, and the terms that it is under.
pub struct Cost {
    /// None for a pool.
    service: Option<String>,
    period: Period,
    amount: Exact,
    /// The part of a plan that falls in the period. It has had its discount already.
    plan_share: Exact,
    discount: Option<(String, Exact)>,
    minimum: Option<(String, Exact)>,
}

impl Cost {
    pub fn of_service(evidence: &Evidence<'_>, service: &Service, period: Period, amount: Exact) -> Self {
        let at = period.active.start;
        Self {
            service: Some(service.name.clone()),
            plan_share: evidence.plan_share(&service.name, &period).net
                + evidence.setup_paid_ahead(&service.name, &period),
            ..Self::of_pool(evidence, service, period, at, amount)
        }
    }

    pub fn of_pool(
        evidence: &Evidence<'_>,
        owner: &Service,
        period: Period,
        at: Instant,
        amount: Exact,
    ) -> Self {
        let minimum =
            owner.agreed(at, |agreement| &agreement.monthly_minimum).filter(|_| evidence.cycle == "calendar");
        Self {
            service: None,
            period,
            amount,
            plan_share: Exact::zero(),
            discount: discount(evidence, owner, at),
            minimum: minimum.map(|(agreement, minimum)| (agreement.name.clone(), minimum.0.clone())),
        }
    }
}

/// The largest of the agreed discount and those of the client's codes. Of equal ones, the first counts.
fn discount(evidence: &Evidence<'_>, service: &Service, at: Instant) -> Option<(String, Exact)> {
    let plan = service.configuration_at(at).and_then(|configuration| configuration.plan.as_ref());
    let agreed = service.agreed(at, |agreement| &agreement.discount_percent);
    let codes = evidence.promotions.iter().filter(|code| {
        (code.from..code.until.unwrap_or(NEVER)).contains(&at)
            && code.service.as_ref().is_none_or(|own| *own == service.name)
            && code.plans.as_ref().is_none_or(|plans| plan.is_some_and(|plan| plans.contains(plan)))
    });
    let offered = agreed
        .map(|(agreement, percent)| (&agreement.name, &percent.0))
        .into_iter()
        .chain(codes.map(|code| (&code.agreement, &code.discount_percent.0)));
    offered
        .min_by_key(|(_, percent)| Reverse(*percent))
        .map(|(name, percent)| (name.clone(), percent.clone()))
}

fn charge(agreement: &str, kind: &str, period: &Period) -> Charge {
    Charge { agreement: Some(agreement.into()), ..Charge::of_account(kind, period) }
}

/// For each agreement with a fee: the first instant when it was the most specific one, and for which service.
fn upfront_fees<'a>(evidence: &'a Evidence<'_>) -> Vec<(Instant, &'a Service, &'a Agreement, Exact)> {
    let mut earliest = BTreeMap::<&str, (Instant, &Service, &Agreement, Exact)>::new();
    for service in &evidence.services {
        let instants = service.agreements.iter().flat_map(|agreement| [agreement.from, agreement.until]);
        for at in instants
            .map(|at| at.max(service.started_at))
            .filter(|at| service.cancelled_at.is_none_or(|end| *at < end))
        {
            let Some((agreement, fee)) = service.agreed(at, |agreement| &agreement.upfront) else { continue };
            if earliest.get(agreement.name.as_str()).is_none_or(|(known, ..)| at < *known) {
                earliest.insert(&agreement.name, (at, service, agreement, fee.0.clone()));
            }
        }
    }
    earliest.into_values().collect()
}

/// The lines of all discounts, minimums and upfront fees. In `costs`, the services must come before the pools.
pub fn lines(evidence: &Evidence<'_>, costs: &[Cost]) -> Vec<(Charge, Rated)> {
    let digits = evidence.digits();
    let mut discounted = BTreeMap::<(Charge, Exact), Exact>::new();
    // The minimum of the earliest active part, and what counts toward it under each discount.
    let mut minimums = BTreeMap::<Charge, ((Instant, Exact), BTreeMap<_, Exact>)>::new();
    for Cost { service, period, amount, plan_share, discount, minimum } in costs {
        let discount =
            discount.clone().map(|(agreement, percent)| (charge(&agreement, "discount", period), percent));
        if let Some(discount) = discount.clone() {
            *discounted.entry(discount).or_default() += amount;
        }
        let Some((agreement, minimum)) = minimum else { continue };
        let charge = charge(agreement, "minimum", period);
        if service.is_some() {
            let own = (period.active.start, minimum.clone());
            let (first, _) = minimums.entry(charge.clone()).or_insert((own.clone(), BTreeMap::new()));
            *first = own.min(first.clone());
        }
        // A pool counts only toward a minimum that one of the services is under.
        if let Some((_, shares)) = minimums.get_mut(&charge) {
            *shares.entry(discount).or_default() += amount;
            *shares.entry(None).or_default() += plan_share;
        }
    }

    let discounts =
        discounted.into_iter().map(|((charge, percent), sum)| (charge, -percent_of(&sum, &percent, digits)));
    let shortfalls = minimums.into_iter().map(|(charge, ((_, minimum), shares))| {
        let after_discount = |(discount, sum): (Option<(Charge, Exact)>, Exact)| {
            &sum - percent_of(&sum, &discount.map(|(_, percent)| percent).unwrap_or_default(), digits)
        };
        (charge, (minimum - shares.into_iter().map(after_discount).sum::<Exact>()).max(Exact::zero()))
    });
    let fees = upfront_fees(evidence).into_iter().filter_map(|(at, service, agreement, fee)| {
        let due_in = costs
            .iter()
            .find(|cost| cost.service.as_ref() == Some(&service.name) && cost.period.active.contains(&at))?;
        Some((charge(&agreement.name, "upfront", &due_in.period), fee))
    });
    let lumps = discounts.chain(shortfalls).chain(fees);
    lumps.map(|(charge, amount)| (charge.clone(), Rated::lump(&charge.kind, &amount))).collect()
}
