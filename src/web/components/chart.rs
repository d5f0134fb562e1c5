//! A column chart of amounts, with an axis. It is drawn in percent, so it fits any width without a script.

use askama::Template;
use rust_decimal::{Decimal, RoundingStrategy};

use super::html_safe;
use crate::domain::rating::costs::Cost;
use crate::values::language::Words;

/// How many steps the axis has at most.
const STEPS: i64 = 4;

#[derive(Template)]
#[template(path = "components/chart.html")]
pub struct Chart {
    columns: Vec<Column>,
    /// Each line's label, and how far down it is.
    axis: Vec<(String, Decimal)>,
    width: Decimal,
    figures_label: String,
}

struct Column {
    label: String,
    name: String,
    amount: String,
    left: Decimal,
    top: Decimal,
    /// The top of the part that is not invoiced yet, which stands on the rest.
    open_top: Decimal,
}

html_safe!(Chart);

/// The smallest of 1, 2 or 5 times a power of ten, of which `STEPS` reach this high.
fn step_for(highest: Decimal) -> Decimal {
    let powers = std::iter::successors(Some(Decimal::new(1, 2)), |power| power.checked_mul(Decimal::TEN));
    let mut steps = powers.flat_map(|power| [1, 2, 5].map(|factor| power.saturating_mul(factor.into())));
    steps.find(|step| step.saturating_mul(STEPS.into()) >= highest).unwrap_or(highest)
}

impl Chart {
    /// `unbilled` is added to the last month, in a lighter shade.
    pub fn by_month(words: &Words, costs: &[Cost], unbilled: Decimal) -> Self {
        Self::new(words, costs, unbilled, |cost| (words.short_month(cost.day), words.month(cost.day)))
    }

    pub fn by_day(words: &Words, costs: &[Cost]) -> Self {
        Self::new(words, costs, Decimal::ZERO, |cost| {
            (cost.day.format("%-d").to_string(), words.date(cost.day))
        })
    }

    fn new(
        words: &Words,
        costs: &[Cost],
        unbilled: Decimal,
        names: impl Fn(&Cost) -> (String, String),
    ) -> Self {
        let whole = |index: usize| {
            costs[index].amount + if index + 1 == costs.len() { unbilled } else { Decimal::ZERO }
        };
        let highest =
            (0..costs.len()).map(|index| whole(index).max(costs[index].amount)).max().unwrap_or_default();
        let highest = if highest > Decimal::ZERO { highest } else { Decimal::ONE };
        let step = step_for(highest);
        let top = (highest / step).round_dp_with_strategy(0, RoundingStrategy::AwayFromZero) * step;
        let down = |amount: Decimal| {
            (Decimal::ONE_HUNDRED - amount.max(Decimal::ZERO) / top * Decimal::ONE_HUNDRED).round_dp(2)
        };
        let slot = Decimal::ONE_HUNDRED / Decimal::from(costs.len().max(1));
        let column = |(index, cost): (usize, &Cost)| {
            let (label, name) = names(cost);
            Column {
                label,
                name,
                amount: words.money(whole(index)),
                left: (slot * (Decimal::from(index) + Decimal::new(2, 1))).round_dp(2),
                top: down(cost.amount.min(whole(index))),
                open_top: down(whole(index)),
            }
        };
        let levels = (0..=STEPS).rev().map(|count| step * Decimal::from(count)).filter(|level| *level <= top);
        Self {
            columns: costs.iter().enumerate().map(column).collect(),
            axis: levels.map(|level| (words.number(level.normalize()), down(level))).collect(),
            width: (slot * Decimal::new(6, 1)).round_dp(2),
            figures_label: words.say("in-figures").to_string(),
        }
    }
}
