//! Pools of traffic, whose allowance a client's services share.

use std::collections::BTreeMap;

use bigdecimal::Zero;
use chrono::NaiveDate;

use super::agreements::Cost;
use super::calendar::{Period, length};
use super::evidence::{Charge, Evidence, Service, unreadable};
use super::exact::{self, Exact, whole};
use super::rating::{Rated, Rating, name};
use super::usage::Usage;
use crate::values::clock::Instant;
use crate::values::error::Result;

/// The ranks of the agreements with a client, their group and everyone.
const ACCOUNT_RANKS: [u8; 3] = [2, 3, 5];

/// A pool's name and period, and on the anniversary cycle its one service.
type Key = (String, NaiveDate, NaiveDate, Option<String>);

struct Pool {
    /// A stand-in for a service, with only the agreements that reach the pool.
    owner: Service,
    period: Period,
    first_used_at: Instant,
    accrual_seconds: Exact,
    per_extra_gb: Exact,
    counted_gb: Exact,
    /// The GB earned, times `accrual_seconds`.
    earned: Exact,
}

#[derive(Default)]
pub struct Pools(BTreeMap<Key, Pool>);

impl Pool {
    /// The cost of the traffic beyond the allowance, if this much were counted.
    fn overage(&self, counted_gb: &Exact, decimals: i64) -> Exact {
        let extra = (counted_gb * &self.accrual_seconds - &self.earned).max(Exact::zero());
        exact::rounded_quotient(&(extra * &self.per_extra_gb), &self.accrual_seconds, decimals)
    }
}

impl Pools {
    /// All of the evidence's pools, as they were billed.
    pub fn of(evidence: &Evidence<'_>) -> Result<Self> {
        let mut pools = Self::default();
        for service in evidence.services.iter().filter(|_| !evidence.traffic_pools.is_empty()) {
            let usage = &Usage::of(service, evidence.facts(service))?;
            for period in &evidence.periods(service) {
                pools.add(&Rating { evidence, service, period, usage })?;
            }
        }
        Ok(pools)
    }

    /// How much less these pools would cost if one service's share of them were `changed` instead of `billed`.
    pub fn saving(&self, billed: &Self, changed: &Self, decimals: i64) -> Exact {
        let saving = |(key, share): (&Key, &Pool)| {
            let (pool, changed) = (self.0.get(key)?, changed.0.get(key)?);
            let counted_gb = &pool.counted_gb - &share.counted_gb + &changed.counted_gb;
            Some(pool.overage(&pool.counted_gb, decimals) - pool.overage(&counted_gb, decimals))
        };
        billed.0.iter().filter_map(saving).sum()
    }

    pub fn add(&mut self, rating: &Rating<'_>) -> Result<()> {
        let Rating { evidence, service, period, .. } = *rating;
        let (starts_at, is_shared) = (evidence.calendar.midnight(period.start), evidence.cycle == "calendar");
        let mut seconds_so_far = BTreeMap::<&str, Exact>::new();
        for (part, configuration) in rating.parts() {
            let tariff = name(&configuration.tariff);
            let Some(name) = rating.prices(part.start).pool(tariff) else { continue };
            let item = evidence
                .traffic_pools
                .get(name)
                .ok_or_else(|| unreadable(format!("it lacks the pool {name}")))?;
            let mut owner = Service { agreements: service.agreements.clone(), ..Service::default() };
            if is_shared {
                owner.agreements.retain(|agreement| ACCOUNT_RANKS.contains(&agreement.rank));
            } else {
                owner.name.clone_from(&service.name);
            }
            let terms = evidence.prices(&owner, starts_at.max(item.exists_from));
            let accrual_seconds = Some(terms.of("traffic_pools", name, "accrual_hours") * whole(3600))
                .filter(|seconds| !seconds.is_zero())
                .unwrap_or_else(|| evidence.calendar.seconds_in(period));

            // The allowance is as at the period's start, unless the tariff joined the pool later.
            let was_pooled = rating.prices(starts_at).pool(tariff) == Some(name);
            let allowance_at = if was_pooled { starts_at } else { part.start };
            let included_tb = rating.prices(allowance_at).of("tariffs", tariff, "included_tb");
            let earlier = seconds_so_far.entry(name).or_default();
            let earning = length(&part).min(&accrual_seconds - &*earlier).max(Exact::zero());
            *earlier += length(&part);

            let counted_gb = rating.counted_gb(&part, &terms.of("traffic_pools", name, "counts"));
            let key = (name.into(), period.start, period.end, (!is_shared).then(|| service.name.clone()));
            let pool = self.0.entry(key).or_insert(Pool {
                per_extra_gb: terms.of("traffic_pools", name, "per_extra_gb"),
                owner,
                period: period.clone(),
                first_used_at: part.start,
                accrual_seconds,
                counted_gb: Exact::zero(),
                earned: Exact::zero(),
            });
            pool.first_used_at = pool.first_used_at.min(part.start);
            pool.counted_gb += counted_gb;
            pool.earned += included_tb * whole(1000) * earning;
        }
        Ok(())
    }

    /// Each pool's line, and what it adds to the client's discount and minimum.
    pub fn lines(self, evidence: &Evidence<'_>) -> Vec<(Charge, Rated, Cost)> {
        let line = |pool: Pool| {
            let amount = pool.overage(&pool.counted_gb, evidence.digits());
            let Pool { owner, period, first_used_at, accrual_seconds, per_extra_gb, counted_gb, earned } =
                pool;
            let rated = Rated {
                kind: "overage".into(),
                unit: "GB".into(),
                numerator: counted_gb - exact::rounded_quotient(&earned, &accrual_seconds, 9),
                denominator: whole(1),
                unit_price: per_extra_gb,
                cost: amount.clone(),
                is_lump: false,
            };
            let charge = Charge::of_account("overage", &period);
            (charge, rated, Cost::of_pool(evidence, &owner, period, first_used_at, amount))
        };
        self.0.into_values().map(line).collect()
    }
}
