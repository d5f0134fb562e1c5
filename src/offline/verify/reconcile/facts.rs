//! Pairs the billed transfers or meter events with the customer's.

use std::collections::{BTreeMap, HashMap, VecDeque};

use chrono::TimeDelta;

use super::own::OwnFact;
use super::{
    COST_DECIMALS, Cause, Comparison, Difference, Reading, SKEW, Subject, WIDEST_ZONE, is_zone_shift,
};
use crate::offline::verify::evidence::Fact;
use crate::offline::verify::exact::{self, Exact};
use crate::offline::verify::usage::{self, Usage};
use crate::values::clock::Instant;
use crate::values::error::Result;

/// Pricing a gauge's difference reads all of its events again, so only this many are priced.
const MAX_PRICED_LEVELS: usize = 200;

/// All that a fact says except its time, in one spelling, so that two facts can be compared.
fn content(fact: &Fact<'_>) -> Result<String> {
    let plain = |number: &Exact| exact::shown(&number.normalized());
    let value = match fact.action {
        "on" | "off" => String::new(),
        "record" => usage::record(fact.value)?
            .iter()
            .map(|(name, number)| format!(" {name} {}", plain(&number.0)))
            .collect(),
        _ => format!(" {}", plain(&fact.number()?)),
    };
    let resource = Some(&fact.resource).filter(|resource| !resource.is_empty() && !fact.meter.is_empty());
    Ok(format!(
        "{}{value}{}",
        fact.action,
        resource.map(|resource| format!(" of {resource}")).unwrap_or_default()
    ))
}

/// For each billed fact the customer's that matches it, and then those of theirs that match none.
fn paired(billed: &[Fact<'_>], own: &[Fact<'_>]) -> Result<Vec<(Option<usize>, Option<usize>)>> {
    let (mut by_id, mut by_content) = (HashMap::<_, VecDeque<_>>::new(), BTreeMap::new());
    for (index, fact) in own.iter().enumerate() {
        by_id.entry((&*fact.meter, &*fact.id)).or_default().push_back(index);
        by_content.insert((&*fact.meter, content(fact)?, fact.at, index), index);
    }
    let mut found = vec![None; billed.len()];
    // The same content at the same time, then the same id, and last the same content at a time nearby.
    for reach in [Some(TimeDelta::zero()), None, Some(WIDEST_ZONE)] {
        for (fact, found) in billed.iter().zip(&mut found).filter(|(_, found)| found.is_none()) {
            let key_of = |index: usize| Ok((&*own[index].meter, content(&own[index])?, own[index].at, index));
            let candidates: Vec<Result<_>> = match reach {
                None => by_id
                    .get(&(&*fact.meter, &*fact.id))
                    .into_iter()
                    .flatten()
                    .map(|index| key_of(*index))
                    .collect(),
                Some(reach) => {
                    let (meter, content) = (&*fact.meter, content(fact)?);
                    let near = by_content.range(
                        (meter, content.clone(), fact.at - reach, 0)
                            ..=(meter, content, fact.at + reach, usize::MAX),
                    );
                    let is_explained =
                        |at: Instant| (at - fact.at).abs() <= SKEW || is_zone_shift(at - fact.at);
                    near.filter(|(key, _)| is_explained(key.2))
                        .take(100)
                        .map(|(key, _)| Ok(key.clone()))
                        .collect()
                }
            };
            let free = candidates
                .into_iter()
                .collect::<Result<Vec<_>>>()?
                .into_iter()
                .filter(|key| by_content.contains_key(key));
            *found = free.min_by_key(|key| (key.2 - fact.at).abs()).and_then(|key| by_content.remove(&key));
        }
    }
    let matched = found.into_iter().enumerate().map(|(index, own)| (Some(index), own));
    Ok(matched.chain(by_content.into_values().map(|own| (None, Some(own)))).collect())
}

impl<'a> Comparison<'a> {
    fn fact_cause(&self, billed: Option<&Fact<'_>>, own: Option<&Fact<'_>>) -> Result<Option<Cause>> {
        let calendar = &self.evidence.calendar;
        let is_at_edge = |fact: &Fact<'_>| self.edges().any(|edge| (edge - fact.at).abs() <= SKEW);
        let has_checkpoint = |fact: &Fact<'_>| {
            self.evidence.meters.get(&*fact.meter).is_some_and(|meter| meter.checkpoint.is_some())
        };
        Ok(Some(match (billed, own) {
            _ if !billed.into_iter().chain(own).any(|fact| self.covers(fact.at)) => return Ok(None),
            (Some(billed), Some(own)) if content(billed)? != content(own)? => Cause::Size,
            (Some(billed), Some(own)) => match own.at - billed.at {
                shift if shift.is_zero() => return Ok(None),
                shift if is_zone_shift(shift) => Cause::Zone,
                _ if has_checkpoint(own)
                    && calendar.next_checkpoint(own.at) != calendar.next_checkpoint(billed.at) =>
                {
                    Cause::Checkpoint
                }
                _ => self.skew_cause(billed.at..own.at),
            },
            (Some(_), None) => Cause::NotYours,
            (None, Some(own)) if is_at_edge(own) => Cause::NotBilledOrSkew,
            (None, _) => Cause::NotBilled,
        }))
    }

    /// Each period's sums, against which one fact's share of a tier or an allowance shows.
    fn sums(&self, billed: &[Fact<'a>]) -> Result<Usage<'a>> {
        let counted = billed.iter().filter(|fact| ["read", "write", "count"].contains(&fact.action));
        let mut sums = Usage { sessions: Vec::new(), ..Usage::of(self.service, counted.cloned().map(Ok))? };
        for dated in [&mut sums.reads, &mut sums.writes].into_iter().chain(sums.counts.values_mut()) {
            *dated = self
                .periods
                .iter()
                .map(|period| (period.active.start, usage::sum_within(dated, &period.active)))
                .collect();
        }
        Ok(sums)
    }

    /// What the bill would lose if the customer's fact stood in place of the provider's.
    fn cost_of_swap(
        &self,
        all: &[Fact<'_>],
        sums: &Usage<'_>,
        billed: Option<usize>,
        own: Option<&Fact<'_>>,
    ) -> Result<Exact> {
        let provider_fact = billed.map(|index| &all[index]);
        let Some(either) = provider_fact.or(own) else { return Ok(Exact::default()) };
        let cost_with = |fact: Option<&Fact<'_>>| -> Result<_> {
            let is_level = ["set", "change", "on", "off", "sample"].contains(&either.action);
            let others = all.iter().enumerate().take(if is_level { all.len() } else { 0 });
            let others =
                others.filter(|(index, other)| other.meter == either.meter && Some(*index) != billed);
            let mut usage =
                Usage::of(self.service, others.map(|(_, other)| other).chain(fact).cloned().map(Ok))?;
            let taken_out = Usage::of(self.service, provider_fact.cloned().map(Ok))?;
            let meter = either.meter.to_string();
            let lists = [
                (&mut usage.reads, Some(&sums.reads), Some(&taken_out.reads)),
                (&mut usage.writes, Some(&sums.writes), Some(&taken_out.writes)),
                (
                    usage.counts.entry(meter.clone()).or_default(),
                    sums.counts.get(&meter),
                    taken_out.counts.get(&meter),
                ),
            ];
            for (dated, sums, taken_out) in lists {
                dated.extend(sums.into_iter().flatten().cloned());
                dated.extend(taken_out.into_iter().flatten().map(|(at, value)| (*at, -value)));
                dated.sort_by_key(|(at, _)| *at);
            }
            let usage = Usage { sessions: Vec::new(), ..usage };
            Ok((self.cost(self.service, &usage)?, self.share_of_pools(&usage)?))
        };
        let ((billed_cost, billed_share), (own_cost, own_share)) =
            (cost_with(provider_fact)?, cost_with(own)?);
        Ok(billed_cost - own_cost + self.pools.saving(&billed_share, &own_share, COST_DECIMALS + 3))
    }

    pub(super) fn facts(
        &self,
        own: &[OwnFact],
        is_compared: impl Fn(&Fact<'_>) -> bool,
    ) -> Result<Vec<Difference>> {
        let wanted =
            self.evidence.facts(self.service).filter(|fact| fact.as_ref().map_or(true, &is_compared));
        let (billed, own): (Vec<_>, Vec<_>) =
            (wanted.collect::<Result<_>>()?, own.iter().map(OwnFact::as_fact).collect());
        let (sums, mut differences) = (self.sums(&billed)?, Vec::new());
        for (billed_index, own_index) in paired(&billed, &own)? {
            let sides = [billed_index.map(|index| &billed[index]), own_index.map(|index| &own[index])];
            let Some((cause, either)) = self.fact_cause(sides[0], sides[1])?.zip(sides[0].or(sides[1]))
            else {
                continue;
            };
            let is_priced = differences.len() < MAX_PRICED_LEVELS
                || ["read", "write", "count", "record"].contains(&either.action);
            // The customer's record may lack a value that the policy needs. Its cost is then left empty.
            let cost =
                is_priced.then(|| self.cost_of_swap(&billed, &sums, billed_index, sides[1]).ok()).flatten();
            let described = |fact: Option<&Fact<'_>>| {
                fact.map(|fact| Ok(Reading::Fact { content: content(fact)?, at: fact.at })).transpose()
            };
            let described: [Result<_>; 2] = sides.map(described);
            let [billed_side, own_side] = described;
            let (meter, id) = (either.meter.to_string(), either.id.to_string());
            let subject =
                if meter.is_empty() { Subject::Transfer { id } } else { Subject::Event { meter, id } };
            differences.push(self.difference(subject, [billed_side?, own_side?], cost, cause));
        }
        Ok(differences)
    }
}
