//! What a document adds up to, and what the law wants said beside that.

use super::charges::AMOUNT;
use super::paper::{BODY, FAINT, LEFT, NOTE, Paper, RIGHT, STRONG, WHOLE};
use crate::outside::typeset::{Column, Strip, Style};

const TOTAL: Style = Style { size: 11.5, ..STRONG };
const FIGURE: Column = Column::right(AMOUNT.left - 24.0, RIGHT);
/// With the totals, this many still fit on the first page.
const MOST_SHARES: usize = 12;

/// The subtotal by project, or else by service.
pub fn summary(paper: &Paper<'_>) -> Vec<Strip> {
    let (document, words, mut strip) = (paper.document, paper.words, Strip::default());
    let (heading, unnamed, rest, shares) = match document.by_project() {
        shares if shares.is_empty() => ("by-service", "account", "other-services", document.by_service()),
        shares => ("by-project", "no-project", "other-projects", shares),
    };
    let mut rows = Vec::from_iter(
        shares
            .iter()
            .map(|share| (share.name.map_or(words.say(unnamed).to_string(), Into::into), share.amount)),
    );
    if rows.len() > MOST_SHARES {
        let named = shares.iter().filter(|share| share.name.is_some()).count();
        let others = Vec::from_iter(rows.drain(MOST_SHARES - 2..named).map(|(_, amount)| amount));
        let label = words.say(rest).with("count", others.len()).to_string();
        rows.insert(MOST_SHARES - 2, (label, others.into_iter().sum()));
    }

    if !rows.is_empty() {
        let bottom = strip.write(WHOLE, 0.0, words.say(heading), paper.accent(11.5));
        strip.fill(WHOLE, bottom + 3.0, 0.8, paper.colour);
    }
    for (name, amount) in rows {
        let top = strip.height + 2.5;
        strip.write_unbroken(Column::left(LEFT, FIGURE.left - 10.0), top, name, BODY);
        let bottom = strip.write_unbroken(FIGURE, top, words.money(amount), BODY);
        strip.fill(WHOLE, bottom + 2.0, 0.5, FAINT);
    }
    vec![strip.kept_with_next()]
}

pub fn sums(paper: &Paper<'_>) -> Vec<Strip> {
    let (document, invoice, words) = (paper.document, &paper.document.invoice, paper.words);
    let mut rows = vec![(words.say("subtotal"), invoice.subtotal, BODY)];
    rows.extend(document.taxes.iter().map(|tax| (tax.in_words(words), tax.tax, BODY)));
    rows.push((words.say("total"), invoice.total, TOTAL));
    if !document.prepaid.is_zero() {
        rows.push((words.say("less-your-credit"), -document.prepaid, BODY));
        rows.push((words.say("to-pay"), document.payable, TOTAL));
    }
    let mut strip = Strip::space(6.0);
    for (label, amount, style) in rows {
        let top = strip.height + 3.0;
        strip.write(Column::right(LEFT, FIGURE.left - 10.0), top, label, style);
        strip.write_unbroken(FIGURE, top, words.money(amount), style);
    }
    vec![strip.kept_with_next()]
}

pub fn notes(paper: &Paper<'_>) -> Vec<Strip> {
    let mut strip = Strip::space(12.0);
    for note in paper.document.legal_notes(paper.words) {
        strip.write(WHOLE, strip.height + 2.0, note, Style { size: 8.5, ..BODY });
    }
    strip.write(WHOLE, strip.height + 3.0, paper.words.say("how-lines-are-rounded"), NOTE);
    vec![strip]
}
