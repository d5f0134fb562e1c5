//! A column chart, with an axis. It is drawn in percent, so it fits any width without a script.

use askama::Template;
use rust_decimal::{Decimal, RoundingStrategy};

use super::html_safe;
use crate::domain::pages::charts::{DayRange, SampleLevel};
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
    /// How far down a dashed line is.
    level: Option<Decimal>,
    width: Decimal,
    figures_label: String,
}

struct Column {
    label: String,
    name: String,
    amount: String,
    left: Decimal,
    top: Decimal,
    /// The top of the lighter part, which stands on the rest.
    open_top: Decimal,
}

/// What a column stands for. It is solid up to `low`, and lighter up to `high`.
struct Figures {
    label: String,
    name: String,
    amount: String,
    low: Decimal,
    high: Decimal,
}

html_safe!(Chart);

/// The smallest of 1, 2 or 5 times a power of ten, of which `STEPS` reach this high.
fn step_for(highest: Decimal) -> Decimal {
    let powers = std::iter::successors(Some(Decimal::new(1, 4)), |power| power.checked_mul(Decimal::TEN));
    let mut steps = powers.flat_map(|power| [1, 2, 5].map(|factor| power.saturating_mul(factor.into())));
    steps.find(|step| step.saturating_mul(STEPS.into()) >= highest).unwrap_or(highest)
}

fn of_day(words: &Words, &DayRange { day, low, high }: &DayRange, amount: String) -> Figures {
    Figures { label: day.format("%-d").to_string(), name: words.date(day), amount, low, high }
}

impl Chart {
    /// `unbilled` is added to the last month, in a lighter shade.
    pub fn by_month(words: &Words, costs: &[Cost], unbilled: Decimal) -> Self {
        let figures = |(index, &Cost { day, amount }): (usize, &Cost)| {
            let whole = if index + 1 == costs.len() { amount + unbilled } else { amount };
            let (label, name) = (words.short_month(day), words.month(day));
            Figures { label, name, amount: words.money(whole), low: amount.min(whole), high: whole }
        };
        Self::new(words, costs.iter().enumerate().map(figures).collect(), None)
    }

    pub fn by_day(words: &Words, costs: &[Cost]) -> Self {
        let figures = |&Cost { day, amount }| {
            of_day(words, &DayRange { day, low: amount, high: amount }, words.money(amount))
        };
        Self::new(words, costs.iter().map(figures).collect(), None)
    }

    /// Each day's lowest and highest price.
    pub fn of_prices(words: &Words, days: &[DayRange]) -> Self {
        let figures = |day: &DayRange| {
            of_day(words, day, format!("{} – {}", words.money(day.low), words.money(day.high)))
        };
        Self::new(words, days.iter().map(figures).collect(), None)
    }

    /// Each day's average and its highest sample, with a line at the level that is billed.
    pub fn of_samples(words: &Words, sampled: &SampleLevel) -> Self {
        let figures = |day: &DayRange| {
            let amount = words.say("average-and-peak").with("average", words.number(day.low));
            of_day(words, day, amount.with("peak", words.number(day.high)).to_string())
        };
        Self::new(words, sampled.by_day().iter().map(figures).collect(), Some(sampled.level))
    }

    fn new(words: &Words, figures: Vec<Figures>, level: Option<Decimal>) -> Self {
        let highest = figures.iter().map(|figures| figures.high).chain(level).max();
        let highest = highest.filter(|highest| *highest > Decimal::ZERO).unwrap_or(Decimal::ONE);
        let step = step_for(highest);
        let top = (highest / step).round_dp_with_strategy(0, RoundingStrategy::AwayFromZero) * step;
        let down = |amount: Decimal| {
            (Decimal::ONE_HUNDRED - amount.max(Decimal::ZERO) / top * Decimal::ONE_HUNDRED).round_dp(2)
        };
        let slot = Decimal::ONE_HUNDRED / Decimal::from(figures.len().max(1));
        let column = |(index, Figures { label, name, amount, low, high }): (usize, Figures)| Column {
            label,
            name,
            amount,
            left: (slot * (Decimal::from(index) + Decimal::new(2, 1))).round_dp(2),
            top: down(low),
            open_top: down(high),
        };
        let levels = (0..=STEPS).rev().map(|count| step * Decimal::from(count)).filter(|level| *level <= top);
        Self {
            columns: figures.into_iter().enumerate().map(column).collect(),
            axis: levels.map(|level| (words.number(level.normalize()), down(level))).collect(),
            level: level.map(down),
            width: (slot * Decimal::new(6, 1)).round_dp(2),
            figures_label: words.say("in-figures").to_string(),
        }
    }
}
