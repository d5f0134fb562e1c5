//! The table of charges, by service and period, each with its working.

use std::rc::Rc;

use rust_decimal::{Decimal, RoundingStrategy};

use super::paper::{BODY, FAINT, LABEL, LEFT, NOTE, Paper, RIGHT, STRONG, WHOLE};
use crate::domain::rating::{self, Line, Reader};
use crate::outside::typeset::{Column, Strip, paragraph};
use crate::values::language::Words;

const DESCRIPTION: Column = Column::left(LEFT + 10.0, 304.0);
const WORKING: Column = Column::left(DESCRIPTION.left, PRICE.right);
const QUANTITY: Column = Column::right(310.0, 392.0);
const PRICE: Column = Column::right(398.0, 464.0);
pub const AMOUNT: Column = Column::right(470.0, RIGHT);

pub fn heading(paper: &Paper<'_>) -> Vec<Strip> {
    let mut strip = Strip::default();
    strip.write(WHOLE, 22.0, paper.words.say("charges-in-detail"), paper.accent(11.5));
    strip.height += 6.0;
    vec![strip.kept_with_next()]
}

/// Its last charge keeps with what follows, so that the totals never stand alone on a page.
pub fn table(paper: &Paper<'_>, reader: Reader<'_>) -> Vec<Strip> {
    let heads = Rc::new(column_heads(paper));
    let mut strips = vec![Strip::clone(&heads).kept_with_next()];
    for group in rating::grouped(&paper.document.lines) {
        let mut title = Strip::default().under(&heads);
        title.write(WHOLE, 7.0, group_title(&group.lines[0], paper.words), STRONG);
        title.height += 2.0;
        let mut continued = Strip::clone(&heads);
        continued.place(continued.height, title.clone());
        let continued = Rc::new(continued);

        strips.push(title.kept_with_next());
        let charges = group.lines.iter().flat_map(|line| charge(paper, reader, line));
        strips.extend(charges.map(|strip| strip.under(&continued)));
        if let Some(last) = strips.last_mut() {
            last.fill(WHOLE, last.height + 3.0, 0.5, FAINT);
        }
    }
    let last = strips.pop().map(Strip::kept_with_next);
    strips.extend(last);
    strips
}

fn column_heads(paper: &Paper<'_>) -> Strip {
    let mut strip = Strip::default();
    let description = Column::left(LEFT, DESCRIPTION.right);
    for (column, head) in [
        (description, "charge-and-working"),
        (QUANTITY, "quantity"),
        (PRICE, "price-each"),
        (AMOUNT, "before-vat"),
    ] {
        strip.write_unbroken(column, 0.0, paper.words.say(head), LABEL);
    }
    strip.fill(WHOLE, strip.height + 3.0, 0.8, paper.colour);
    strip
}

fn group_title(first: &Line, words: &Words) -> String {
    let correction = match &first.corrects {
        Some(number) => Some(words.say("corrects-document").with("number", number)),
        None => first.is_correction.then(|| words.say("correction")),
    };
    let parts = [
        first.service.clone(),
        first.project.clone(),
        Some(words.period(first.period_start, first.period_end)),
        correction.map(|phrase| phrase.to_string()),
    ];
    Vec::from_iter(parts.into_iter().flatten()).join("  ·  ").replace('\n', " ")
}

fn charge(paper: &Paper<'_>, reader: Reader<'_>, line: &Line) -> Vec<Strip> {
    let (words, said) = (paper.words, line.worded(reader));
    let mut strips =
        Vec::from_iter(paragraph(DESCRIPTION, said.description, BODY).into_iter().map(Strip::kept_with_next));
    let mut working = paragraph(WORKING, said.working, NOTE);
    if let Some(first) = strips.first_mut() {
        first.write_unbroken(QUANTITY, 0.0, quantity(line, words), BODY);
        first.write_unbroken(PRICE, 0.0, unit_price(line, words), BODY);
        first.write_unbroken(AMOUNT, 0.0, words.money(line.amount), BODY);
    }
    let rate = line.vat_percent.filter(|_| paper.document.taxes.len() > 1);
    if let Some((first, percent)) = working.first_mut().zip(rate) {
        first.write_unbroken(AMOUNT, 0.0, format!("{} {}", words.say("vat"), words.percent(percent)), NOTE);
    }
    strips.append(&mut working);
    if let Some(last) = strips.last_mut() {
        last.height += 3.0;
    }
    strips
}

/// To four decimals. The working has it exactly.
fn quantity(line: &Line, words: &Words) -> String {
    let short =
        |exact: Decimal| exact.round_dp_with_strategy(4, RoundingStrategy::MidpointAwayFromZero).normalize();
    let number = line.quantity.parse().map_or(line.quantity.clone(), |exact| words.number(short(exact)));
    match line.unit.as_str() {
        "hour" => format!("{number} h"),
        "GB" => format!("{number} GB"),
        "month" => format!("{number} {}", words.say("months-short")),
        _ => number,
    }
}

/// An average can have many more digits than anyone reads.
fn unit_price(line: &Line, words: &Words) -> String {
    let Ok(exact) = line.unit_price.parse::<Decimal>() else { return line.unit_price.clone() };
    let short = if exact < Decimal::ONE { exact.round_sf(6).unwrap_or(exact) } else { exact.round_dp(6) };
    format!("{}{}", if short == exact { "" } else { "≈ " }, words.money(short))
}
