//! Compares what the evidence says was billed with what its facts come to.

use std::collections::{BTreeMap, BTreeSet};

use bigdecimal::{Signed, Zero};
use chrono::NaiveDate;

use super::agreements::{self, Cost};
use super::calendar::Period;
use super::evidence::{Charge, Evidence, Line, Service, Supply};
use super::exact::{self, Exact, Stated, percent_of, shown};
use super::plans;
use super::pools::Pools;
use super::rating::{Rated, Rating};
use super::usage::Usage;
use crate::values::error::Result;

/// The kinds of line whose amount staff set, so that no facts can confirm it.
const STAFF_KINDS: [&str; 3] = ["one_off", "credit", "carried_over"];

pub struct Verdict {
    pub summary: String,
    pub faults: Vec<String>,
}

impl Charge {
    /// A charge that belongs to no service or agreement.
    pub(super) fn of_account(kind: &str, period: &Period) -> Self {
        let (period_start, period_end) = (period.start, period.end);
        Self { service: None, agreement: None, kind: kind.into(), period_start, period_end, is_ahead: false }
    }

    /// Whether it can be recomputed from the facts. That includes a pool's overage, which has no service or
    /// agreement.
    fn is_rated(&self) -> bool {
        self.service.is_some() || self.agreement.is_some() || self.kind == "overage"
    }

    fn is_in_arrears(&self) -> bool {
        self.is_rated() && self.kind != plans::KIND && !self.is_ahead
    }

    fn described(&self) -> String {
        let owner = self.service.as_ref().or(self.agreement.as_ref()).map_or("the account", String::as_str);
        format!("{} of {owner} from {}", self.kind, self.period_start)
    }
}

impl Evidence<'_> {
    /// Each period of the service that the document bills or corrects.
    pub(super) fn periods(&self, service: &Service) -> Vec<Period> {
        let charges = self
            .lines
            .iter()
            .map(|line| &line.charge)
            .chain(self.billed_elsewhere.iter().map(|billed| &billed.charge));
        let mut ends: BTreeSet<NaiveDate> =
            charges.filter(|charge| charge.is_in_arrears()).map(|charge| charge.period_end).collect();
        ends.extend(self.document.is_from_close.then_some(self.document.period_end));
        ends.into_iter().filter_map(|end| self.calendar.period(service, &self.cycle, end)).collect()
    }
}

fn rate_all(evidence: &Evidence<'_>) -> Result<Vec<(Charge, Rated)>> {
    let (mut rated, mut costs, mut pools) = (Vec::new(), Vec::new(), Pools::default());
    for service in &evidence.services {
        let usage = Usage::of(service, evidence.facts(service))?;
        for period in evidence.periods(service) {
            let rating = Rating { evidence, service, period: &period, usage: &usage };
            let lines = rating.lines()?;
            pools.add(&rating)?;
            let amount = lines.iter().map(|line| line.amount(evidence.digits())).sum();
            for line in lines {
                let service = Some(service.name.clone());
                rated.push((Charge { service, ..Charge::of_account(&line.kind, &period) }, line));
            }
            costs.push(Cost::of_service(evidence, service, period, amount));
        }
    }
    for (charge, line, cost) in pools.lines(evidence) {
        rated.push((charge, line));
        costs.push(cost);
    }
    rated.extend(agreements::lines(evidence, &costs));
    rated.extend(evidence.plan_lines());
    rated.retain(|(_, line)| !line.amount(evidence.digits()).is_zero());
    Ok(rated)
}

/// A line's quantity, unit, unit price and amount.
type Figures = (Exact, String, Exact, Exact);

/// For one charge: what the facts give, and what was billed on this document, by corrections and on others.
#[derive(Default)]
struct Sides {
    rated: Vec<Figures>,
    here: Vec<Figures>,
    corrections: Exact,
    elsewhere: Exact,
}

fn described(lines: &[Figures]) -> String {
    let line = |(quantity, unit, price, amount): &Figures| {
        format!(
            "{} {unit} × {} = {}",
            shown(&quantity.normalized()),
            shown(&price.normalized()),
            shown(amount)
        )
    };
    if lines.is_empty() { "nothing".into() } else { lines.iter().map(line).collect::<Vec<_>>().join(" and ") }
}

fn line_faults(evidence: &Evidence<'_>) -> Result<Vec<String>> {
    let (mut charges, digits) = (BTreeMap::<Charge, Sides>::new(), evidence.digits());
    for (charge, line) in rate_all(evidence)? {
        let (quantity, amount) =
            (exact::rounded_quotient(&line.numerator, &line.denominator, 9), line.amount(digits));
        let unit_price = if line.is_lump { amount.abs() } else { line.unit_price };
        charges.entry(charge).or_default().rated.push((quantity, line.unit, unit_price, amount));
    }
    for line in evidence.lines.iter().filter(|line| line.charge.is_rated()) {
        let sides = charges.entry(line.charge.clone()).or_default();
        if line.is_correction {
            sides.corrections += &line.amount.0;
        } else {
            sides.here.push((
                line.quantity.0.clone(),
                line.unit.clone(),
                line.unit_price.0.clone(),
                line.amount.0.clone(),
            ));
        }
    }
    for billed in
        evidence.plans.iter().flat_map(|service| &service.billed_elsewhere).chain(&evidence.billed_elsewhere)
    {
        charges.entry(billed.charge.clone()).or_default().elsewhere += &billed.amount.0;
    }

    let fault = |(charge, Sides { mut rated, mut here, corrections, elsewhere }): (Charge, Sides)| {
        rated.sort();
        here.sort();
        let sum = |lines: &[Figures]| lines.iter().map(|(.., amount)| amount).sum::<Exact>();
        let is_wrong =
            sum(&rated) != sum(&here) + &corrections + &elsewhere || !here.is_empty() && here != rated;
        let others = Some(corrections + elsewhere).filter(|others| !others.is_zero());
        let others =
            others.map(|others| format!(", and {} by corrections and other documents", shown(&others)));
        let (facts, billed) = (described(&rated), described(&here) + &others.unwrap_or_default());
        is_wrong.then(|| format!("{}: the facts give {facts}, but it bills {billed}", charge.described()))
    };
    Ok(charges.into_iter().filter_map(fault).collect())
}

/// The VAT category of EN 16931 and the percent that apply. None where the evidence lacks the rate.
fn vat_due(supply: &Supply) -> Option<(&'static str, Exact)> {
    let is_domestic = supply.seller_country.as_ref() == Some(&supply.buyer_country);
    let country = match (supply.are_both_in_eu, supply.has_valid_vat_id) {
        _ if !supply.charges_vat => return Some(("O", Exact::zero())),
        _ if is_domestic => &supply.buyer_country,
        (true, true) => return Some(("AE", Exact::zero())),
        (true, false) if supply.taxes_at_origin => supply.seller_country.as_ref()?,
        (true, false) => &supply.buyer_country,
        (false, false) if supply.rates.contains_key(&supply.buyer_country) => &supply.buyer_country,
        (false, _) => return Some(("O", Exact::zero())),
    };
    supply
        .rates
        .get(country)
        .map(|Stated(percent)| (if percent.is_zero() { "Z" } else { "S" }, percent.clone()))
}

/// What is wrong with a line in itself, whatever the facts are.
fn fault_of_form(evidence: &Evidence<'_>, line: &Line) -> Option<&'static str> {
    let is_known = line.charge.is_rated()
        || line.charge.kind == "credit_offset"
        || STAFF_KINDS.contains(&&*line.charge.kind);
    let is_lump = line.is_correction || !line.charge.is_rated();
    let due = evidence.vat.get(&line.charge.period_end).and_then(vat_due);
    if !is_known {
        Some("it belongs to no service or agreement")
    } else if line.charge.is_rated() && line.corrects.is_some() && !line.is_correction {
        Some("it is no correction, yet names an invoice that it corrects")
    } else if is_lump
        && (line.quantity.0 != line.amount.0.signum() || line.unit_price.0 != line.amount.0.abs())
    {
        Some("its quantity and unit price do not give its amount")
    } else if line.charge.is_in_arrears() && due != Some((&line.vat_category, line.vat_percent.0.clone())) {
        Some("its VAT is not the one that applies")
    } else {
        None
    }
}

/// Checks the `credit_offset` lines, by which what staff credited counts against a later refund of the same invoice.
fn offset_faults(evidence: &Evidence<'_>) -> Vec<String> {
    let is_offset = |line: &&Line| line.charge.kind == "credit_offset";
    let mut unexplained: Exact = evidence.lines.iter().filter(is_offset).map(|line| &line.amount.0).sum();
    for credit in &evidence.staff_credits {
        let corrections = evidence.lines.iter().filter(|line| {
            (line.corrects.as_ref(), &line.vat_category, &line.vat_percent.0)
                == (Some(&credit.invoice), &credit.vat_category, &credit.vat_percent.0)
                && line.charge.is_rated()
        });
        let now_charged =
            (&credit.charged.0 + corrections.map(|line| &line.amount.0).sum::<Exact>()).max(Exact::zero());
        unexplained -= (&credit.credited.0 - now_charged).max(Exact::zero()) - &credit.offsets.0;
    }
    Vec::from_iter(
        (!unexplained.is_zero()).then(|| format!("credit_offset: it is out by {}", shown(&unexplained))),
    )
}

fn total_faults(evidence: &Evidence<'_>) -> Vec<String> {
    let (mut figures, document) = (Vec::new(), &evidence.document);
    for rate in &evidence.taxes {
        let at_rate = |line: &&Line| {
            (&line.vat_category, &line.vat_percent.0) == (&rate.vat_category, &rate.vat_percent.0)
        };
        let base: Exact = evidence.lines.iter().filter(at_rate).map(|line| &line.amount.0).sum();
        let pair = |sums: &Option<(Stated, Stated)>| sums.clone().map(|(base, tax)| (base.0, tax.0));
        let (credited_base, credited_tax) = pair(&rate.credited).unwrap_or_default();
        let tax = match pair(&rate.charged) {
            _ if evidence.lines.iter().any(|line| line.charge.kind == "credit") => rate.tax.0.clone(),
            Some((charged_base, charged_tax)) if (&charged_base + &credited_base + &base).is_zero() => {
                -charged_tax - credited_tax
            }
            _ => percent_of(&(credited_base + &base), &rate.vat_percent.0, evidence.digits()) - credited_tax,
        };
        figures.extend([("the base of a VAT rate", base, &rate.base), ("the VAT at a rate", tax, &rate.tax)]);
    }
    figures.extend([
        ("the subtotal", evidence.lines.iter().map(|line| &line.amount.0).sum(), &document.subtotal),
        (
            "the sum of the VAT bases",
            evidence.taxes.iter().map(|rate| &rate.base.0).sum(),
            &document.subtotal,
        ),
        ("the VAT", evidence.taxes.iter().map(|rate| &rate.tax.0).sum(), &document.tax),
        ("the total", &document.subtotal.0 + &document.tax.0, &document.total),
    ]);
    let wrong = figures.into_iter().filter(|(_, computed, stated)| *computed != stated.0);
    wrong
        .map(|(what, computed, stated)| {
            format!("{what} comes to {}, not {}", shown(&computed), shown(&stated.0))
        })
        .collect()
}

pub fn recompute(evidence: &Evidence<'_>) -> Result<Verdict> {
    let of_form = evidence
        .lines
        .iter()
        .filter_map(|line| Some(format!("{}: {}", line.charge.described(), fault_of_form(evidence, line)?)));
    let faults =
        [line_faults(evidence)?, of_form.collect(), offset_faults(evidence), total_faults(evidence)].concat();

    let is_by_staff = |line: &&Line| !line.charge.is_rated() && STAFF_KINDS.contains(&&*line.charge.kind);
    let (as_stated, document) = (evidence.lines.iter().filter(is_by_staff), &evidence.document);
    let mut summary = format!(
        "{} is for {} {}. Lines recomputed: {} of {}. Facts: {}.",
        document.number,
        shown(&document.total.0),
        document.currency,
        evidence.lines.len() - as_stated.clone().count(),
        evidence.lines.len(),
        evidence.fact_count()
    );
    for line in as_stated {
        let what = match line.charge.kind.as_str() {
            "credit" => "a credit and its VAT",
            "one_off" => "a one-off charge and its VAT rate",
            _ => "a debt from another system",
        };
        summary += &format!(
            "\nTaken as stated, since staff set it: {what}, {:?}, {}.",
            line.description,
            shown(&line.amount.0)
        );
    }
    if !evidence.plans.is_empty() {
        summary += "\nTaken as stated: each plan's price, discount and VAT rate, \
                    as fixed when its term was first billed.";
    }
    Ok(Verdict { summary, faults })
}
