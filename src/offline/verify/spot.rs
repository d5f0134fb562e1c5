//! What the increments of a service on a spot plan cost.

use std::ops::Range;

use chrono::TimeDelta;

use super::calendar::{cut, in_force};
use super::evidence::{Configuration, Market, unreadable};
use super::exact::{Exact, Stated, whole};
use super::increments::{Counted, increments, reaching};
use super::rating::{Rating, name};
use super::usage::{NEVER, within};
use crate::values::clock::Instant;
use crate::values::error::Result;

/// Time that is paid for.
#[derive(Default)]
pub struct Paid {
    pub seconds: i64,
    /// The sum of each increment's seconds times its hourly price.
    pub cost: Exact,
}

impl Paid {
    pub fn add(&mut self, seconds: i64, hourly: &Exact) {
        self.seconds += seconds;
        self.cost += whole(seconds) * hourly;
    }
}

struct Bidding<'a> {
    prices: &'a [(Instant, Stated)],
    bids: &'a [(Instant, Stated)],
}

impl Bidding<'_> {
    /// None where the price is above the bid.
    fn affordable_price(&self, at: Instant) -> Result<Option<&Exact>> {
        match (in_force(self.prices, at), in_force(self.bids, at)) {
            (Some(price), Some(bid)) => Ok(Some(&price.0).filter(|price| **price <= bid.0)),
            _ => Err(unreadable(format!("it lacks a spot price or a bid for {at}"))),
        }
    }

    /// The instants in the range at which the price passes the bid.
    fn rises(&self, range: &Range<Instant>) -> impl Iterator<Item = Instant> {
        let passes = |(at, price): &&(Instant, Stated)| {
            let earlier = in_force(self.prices, *at - TimeDelta::microseconds(1));
            earlier
                .zip(in_force(self.bids, *at))
                .is_some_and(|(earlier, bid)| earlier.0 <= bid.0 && bid.0 < price.0)
        };
        within(self.prices, range).iter().filter(passes).map(|(at, _)| *at)
    }
}

impl Rating<'_> {
    /// What is paid for the increments that start in a span of the configuration's time.
    pub fn spot_usage(
        &self,
        configuration: &Configuration,
        sessions: &[Counted],
        span: &Range<Instant>,
    ) -> Result<Paid> {
        let is_own =
            |market: &&Market| market.plan == name(&configuration.plan) && market.city == self.service.city;
        let prices = self.evidence.spot_prices.iter().find(is_own).map_or(&[][..], |market| &market.prices);
        let market = Bidding { prices, bids: &self.service.bids };
        let mut later = self.service.configurations.iter().map(|next| next.from);
        let replaced_at = later.find(|from| *from > configuration.from).unwrap_or(NEVER);

        let mut paid = Paid::default();
        for Counted { during, closed_at, seconds } in reaching(sessions, span) {
            // A session of no length still has its one increment.
            let last = during.end.min(span.end).max(during.start + TimeDelta::microseconds(1));
            let own = during.start.max(span.start)..last;
            if own.is_empty() {
                continue;
            }
            let changes = within(market.prices, &own).iter().chain(market.bids).map(|(at, _)| *at);
            for piece in cut(&own, changes) {
                let count = increments(during, *seconds, &piece);
                if count > 0
                    && let Some(price) = market.affordable_price(piece.start)?
                {
                    paid.add(count * seconds, price);
                }
            }

            // An increment in which the price rises above the bid is free, so it is taken off again.
            let (step, mut last_freed) = (TimeDelta::seconds(*seconds), None);
            for rise in market.rises(&(own.start..(own.end + step).min(replaced_at).max(own.start))) {
                let elapsed = (rise - during.start).num_seconds();
                let start = during.start + TimeDelta::seconds(elapsed - elapsed % seconds);
                let is_inside = start < rise && rise <= *closed_at && own.contains(&start);
                if is_inside
                    && last_freed.replace(start) != Some(start)
                    && let Some(price) = market.affordable_price(start)?
                {
                    paid.add(-seconds, price);
                }
            }
        }
        Ok(paid)
    }
}
