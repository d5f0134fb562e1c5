//! Discounts, minimums and upfront fees, which span a client's services.

use std::collections::BTreeMap;

use bigdecimal::Zero;

use super::calendar::Period;
use super::evidence::{Agreement, Charge, Evidence, Service};
use super::exact::{Exact, percent_of};
use super::rating::Rated;
use crate::values::clock::Instant;

/// A service's period, and the sum of its rounded lines.
pub struct Used<'a> {
    pub service: &'a Service,
    pub period: Period,
    pub amount: Exact,
}

fn charge(agreement: &Agreement, kind: &str, period: &Period) -> Charge {
    let (period_start, period_end) = (period.start, period.end);
    Charge {
        service: None,
        agreement: Some(agreement.name.clone()),
        kind: kind.into(),
        period_start,
        period_end,
    }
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

pub fn lines(evidence: &Evidence<'_>, used: &[Used<'_>]) -> Vec<(Charge, Rated)> {
    let digits = evidence.digits();
    let mut discounted = BTreeMap::<(Charge, Exact), Exact>::new();
    // The minimum of the earliest active part, and what counts toward it under each discount.
    let mut minimums = BTreeMap::<Charge, ((Instant, Exact), BTreeMap<_, Exact>)>::new();
    for Used { service, period, amount } in used {
        let discount = service.agreed(period.active.start, |agreement| &agreement.discount_percent);
        let discount =
            discount.map(|(agreement, percent)| (charge(agreement, "discount", period), percent.0.clone()));
        if let Some(discount) = discount.clone() {
            *discounted.entry(discount).or_default() += amount;
        }
        let minimum = service.agreed(period.active.start, |agreement| &agreement.monthly_minimum);
        if let Some((agreement, minimum)) = minimum.filter(|_| evidence.cycle == "calendar") {
            let own = (period.active.start, minimum.0.clone());
            let (first, shares) = minimums
                .entry(charge(agreement, "minimum", period))
                .or_insert((own.clone(), BTreeMap::new()));
            *first = own.min(first.clone());
            *shares.entry(discount).or_default() += amount;
            // A plan has had its discount already.
            *shares.entry(None).or_default() += evidence.plan_share(&service.name, period).1;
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
        let due_in =
            used.iter().find(|used| used.service.name == service.name && used.period.active.contains(&at))?;
        Some((charge(agreement, "upfront", &due_in.period), fee))
    });
    let lumps = discounts.chain(shortfalls).chain(fees);
    lumps.map(|(charge, amount)| (charge.clone(), Rated::lump(&charge.kind, &amount))).collect()
}
