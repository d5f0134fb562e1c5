//! More than three rates for one kind become one line: the exact sum, rounded once.

use std::collections::{BTreeMap, BTreeSet};

use bigdecimal::Zero;

use super::evidence::Rules;
use super::exact::{Exact, rounded_quotient};
use super::rating::Rated;

const MOST_RATES: usize = 3;
pub const AVERAGE_DECIMALS: i64 = 12;

/// Takes one service's lines for one period. A line that costs nothing is dropped, and does not count as a rate.
pub fn merged(lines: Vec<Rated>, rules: Rules) -> Vec<Rated> {
    let mut by_kind = BTreeMap::<String, Vec<Rated>>::new();
    for line in lines.into_iter().filter(|line| !line.cost.is_zero()) {
        by_kind.entry(line.kind.clone()).or_default().push(line);
    }
    let merge = |lines: Vec<Rated>| {
        let rates: BTreeSet<_> = lines.iter().map(|line| &line.unit_price).collect();
        if rates.len() <= MOST_RATES || !rules.merges_many_rates() {
            return lines;
        }
        let numerator: Exact = lines.iter().map(|line| &line.numerator).sum();
        let cost: Exact = lines.iter().map(|line| &line.cost).sum();
        if numerator.is_zero() {
            return lines;
        }
        let unit_price = rounded_quotient(&cost, &numerator, AVERAGE_DECIMALS);
        vec![Rated { numerator, cost, unit_price, ..lines[0].clone() }]
    };
    by_kind.into_values().flat_map(merge).collect()
}
