//! A service class's price, and the credit for missing its promises.

use std::collections::BTreeMap;
use std::ops::Range;

use bigdecimal::Zero;

use super::calendar::{cut, length};
use super::evidence::Agreement;
use super::exact::{self, Exact, whole};
use super::prices::Prices;
use super::rating::{ByRate, Rated, Rating};
use super::usage::{self, within};
use crate::values::clock::Instant;
use crate::values::error::Result;

const SECTION: &str = "service_classes";

type Spans<'a> = [(Range<Instant>, &'a Agreement)];

impl<'a> Rating<'a> {
    /// For each class, when the service had it and by which agreement.
    fn class_spans(&self) -> BTreeMap<&'a String, Vec<(Range<Instant>, &'a Agreement)>> {
        let with_class = self.service.agreements.iter().filter(|agreement| agreement.service_class.is_some());
        let mut classes = BTreeMap::<_, Vec<_>>::new();
        for span in
            cut(&self.period.active, with_class.flat_map(|agreement| [agreement.from, agreement.until]))
        {
            if let Some((agreement, class)) =
                self.service.agreed(span.start, |agreement| &agreement.service_class)
            {
                classes.entry(class).or_default().push((span, agreement));
            }
        }
        classes
    }

    pub fn class_fees(&self) -> Vec<Rated> {
        let period_seconds = self.evidence.calendar.seconds_in(self.period);
        let lines = |(class, spans): (&String, Vec<(Range<Instant>, &Agreement)>)| {
            let mut fees = ByRate::default();
            for (span, agreement) in spans {
                let listed = || self.prices(span.start).of(SECTION, class, "monthly");
                fees.add(
                    agreement.class_price.as_ref().map_or_else(listed, |price| price.0.clone()),
                    length(&span),
                );
            }
            fees.lines("service_class", "month", &period_seconds)
        };
        self.class_spans().into_iter().flat_map(lines).collect()
    }

    fn downtime(&self, span: &Range<Instant>) -> Exact {
        let outages = &self.service.outages;
        let is_down = |piece: &Range<Instant>| {
            let mut current =
                outages.iter().filter(|outage| (outage.from..outage.until).contains(&piece.start)).peekable();
            current.peek().is_some() && current.all(|outage| !outage.is_maintenance)
        };
        let pieces = cut(span, outages.iter().flat_map(|outage| [outage.from, outage.until]));
        pieces.into_iter().filter(is_down).map(|piece| length(&piece)).sum()
    }

    fn misses_quality(&self, class: &str, promises: &Prices<'_>, spans: &Spans<'_>) -> Result<bool> {
        let measured = spans.iter().flat_map(|(span, _)| within(&self.usage.quality, span));
        let records = measured.map(|(_, raw)| usage::record(raw)).collect::<Result<Vec<_>>>()?;
        // `worse` is 1 where a higher value is worse, and -1 where a lower one is. The average is what counts.
        let misses = |(measure, worse): (&str, i64)| {
            let promised = promises.of(SECTION, class, measure);
            let excess: Exact =
                records.iter().filter_map(|record| Some(&record.get(measure)?.0 - &promised)).sum();
            !promised.is_zero() && excess * whole(worse) > Exact::zero()
        };
        Ok([("bandwidth_mbps", -1), ("delay_ms", 1), ("loss_percent", 1)].into_iter().any(misses))
    }

    pub fn class_credits(&self, charges: &Exact) -> Result<Vec<Rated>> {
        let mut credits = Vec::new();
        for (class, spans) in self.class_spans() {
            let promises = self.prices(spans[0].0.start);
            let seconds: Exact = spans.iter().map(|(span, _)| length(span)).sum();
            let up: Exact = &seconds - spans.iter().map(|(span, _)| self.downtime(span)).sum::<Exact>();
            let is_below = |percent: &Exact| &up * whole(100) < percent * &seconds;
            let steps = promises
                .steps(SECTION, class, "credits")
                .iter()
                .filter_map(|step| step.get("below").zip(step.get("percent")));
            let reached = steps.filter(|(below, _)| {
                is_below(&below.0) && is_below(&promises.of(SECTION, class, "availability_percent"))
            });
            let mut percent = reached.map(|(_, percent)| percent.0.clone()).max().unwrap_or_default();
            if self.misses_quality(class, &promises, &spans)? {
                percent += promises.of(SECTION, class, "quality_credit_percent");
            }
            let (share, all) =
                (charges * percent.min(whole(100)) * seconds, length(&self.period.active) * whole(100));
            let credit = exact::rounded_quotient(&share, &all, self.evidence.digits());
            credits.push(Rated::lump("sla_credit", &-credit.max(Exact::zero())));
        }
        Ok(credits)
    }
}
