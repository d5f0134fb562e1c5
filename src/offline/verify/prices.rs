//! A service's prices at an instant: from its agreed list, through those that it overrides, to `default`.

use std::collections::BTreeMap;
use std::ops::Range;

use super::calendar::{cut, in_force};
use super::evidence::{Agreement, Configuration, Evidence, PriceList, Service, Term};
use super::exact::{Exact, Stated};
use crate::values::clock::Instant;

const MAX_CHAIN: usize = 16;

pub struct Prices<'a> {
    lists: Vec<&'a PriceList>,
    pub at: Instant,
}

impl Service {
    pub fn configuration_at(&self, at: Instant) -> Option<&Configuration> {
        self.configurations.iter().rfind(|configuration| configuration.from <= at)
    }

    /// The most specific agreement in force that states a term, and that term.
    pub fn agreed<'a, T>(
        &'a self,
        at: Instant,
        term: impl Fn(&'a Agreement) -> &'a Option<T>,
    ) -> Option<(&'a Agreement, &'a T)> {
        let current =
            self.agreements.iter().filter(|agreement| (agreement.from..agreement.until).contains(&at));
        current
            .filter_map(|agreement| Some((agreement, term(agreement).as_ref()?)))
            .min_by_key(|(agreement, _)| agreement.rank)
    }
}

impl Evidence<'_> {
    pub fn prices(&self, service: &Service, at: Instant) -> Prices<'_> {
        let list_named = |name: &String| self.price_lists.get(name).filter(|_| name != "default");
        let agreed =
            service.agreed(at, |agreement| &agreement.price_list).and_then(|(_, name)| list_named(name));
        let chain =
            std::iter::successors(agreed, |list| list_named(in_force(&list.overrides, at)?)).take(MAX_CHAIN);
        let holding = chain.filter(|list| in_force(&list.holds, at) == Some(&true));
        Prices { lists: holding.chain(self.price_lists.get("default")).collect(), at }
    }

    /// The range, cut wherever any price, policy or list could change, with the prices of each piece.
    pub fn spans(&self, service: &Service, range: &Range<Instant>) -> Vec<(Range<Instant>, Prices<'_>)> {
        let mut changes: Vec<_> = self.policies.iter().map(|version| version.from).collect();
        changes.extend(service.agreements.iter().flat_map(|agreement| [agreement.from, agreement.until]));
        for list in self.price_lists.values() {
            let histories = list.prices.values().flat_map(BTreeMap::values).flat_map(BTreeMap::values);
            changes.extend(histories.flatten().map(|(from, _)| *from));
            changes.extend(
                list.overrides.iter().map(|(from, _)| *from).chain(list.holds.iter().map(|(from, _)| *from)),
            );
        }
        cut(range, changes).into_iter().map(|span| (span.clone(), self.prices(service, span.start))).collect()
    }
}

impl<'a> Prices<'a> {
    fn term(&self, section: &str, item: &str, term: &str) -> Option<&'a Term> {
        self.lists
            .iter()
            .find_map(|list| in_force(list.prices.get(section)?.get(item)?.get(term)?, self.at)?.as_ref())
    }

    pub fn stated(&self, section: &str, item: &str, term: &str) -> Option<Exact> {
        match self.term(section, item, term)? {
            Term::Number(number) => Some(number.0.clone()),
            _ => None,
        }
    }

    /// Like `stated`, but a price that was never stated is 0.
    pub fn of(&self, section: &str, item: &str, term: &str) -> Exact {
        self.stated(section, item, term).unwrap_or_default()
    }

    pub fn steps(&self, section: &str, item: &str, term: &str) -> &'a [BTreeMap<String, Stated>] {
        match self.term(section, item, term) {
            Some(Term::Steps(steps)) => steps,
            _ => &[],
        }
    }

    pub fn pool(&self, tariff: &str) -> Option<&'a str> {
        match self.term("tariffs", tariff, "pool")? {
            Term::Pool { pool } => Some(pool),
            _ => None,
        }
    }

    pub fn policy(&self, meter: &str) -> Option<&'a str> {
        match self.term("meters", meter, "policy")? {
            Term::Policy { policy } => policy.as_deref(),
            _ => None,
        }
    }
}
