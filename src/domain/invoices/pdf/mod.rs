//! An invoice on A4 pages: who and when, what is due and how to pay it, the charges, and the totals.
#![expect(clippy::float_arithmetic, reason = "positions on a page, not money")]

mod charges;
mod epc;
pub mod paper;
mod payment;
mod totals;

use paper::{BODY, LABEL, LEFT, Paper, RIGHT};
pub use payment::Online;

use super::Document;
use crate::domain::rating::Reader;
use crate::outside::typeset::{Column, Pdf, Strip};
use crate::values::error::Result;

pub fn render(document: &Document, reader: Reader<'_>, online: &Online) -> Result<Pdf> {
    let (paper, words) = (Paper::new(document, reader.words), reader.words);
    let kind = if document.is_sample { "sample" } else { document.invoice.kind() };
    let opening = [paper.head(words.name("title", kind))?, facts(&paper), payment::panel(&paper, online)];
    let (charges, totals, notes) =
        (charges::table(&paper, reader), totals::sums(&paper), totals::notes(&paper));

    let mut pages = paper.pages(&[&opening[..], &charges, &totals, &notes].concat());
    // A longer document has a summary and the totals on its first page, and the charges after them.
    if pages.len() > 1 {
        let summary = [totals::summary(&paper), totals.clone(), notes, charges::heading(&paper)].concat();
        pages = paper.pages(&[&opening[..], &summary, &charges, &totals].concat());
    }
    paper.print(pages, document.invoice.title_in(words))
}

/// What the document is known by, side by side.
fn facts(paper: &Paper<'_>) -> Strip {
    let (invoice, words) = (&paper.document.invoice, paper.words);
    let facts = [
        ("number", Some(invoice.number.clone())),
        ("issued", Some(words.date(invoice.issued_on))),
        ("client-number", invoice.client_number.clone()),
        ("buyer-reference", invoice.buyer_reference.clone()),
    ];
    let (mut strip, width) = (Strip::default(), (RIGHT - LEFT) / facts.len() as f32);
    for (place, (label, value)) in
        facts.into_iter().filter_map(|(label, value)| Some((label, value?))).enumerate()
    {
        let left = LEFT + width * place as f32;
        let column = Column::left(left, left + width - 8.0);
        let top = strip.write_unbroken(column, 0.0, words.say(label), LABEL) + 1.0;
        // Up to this length it can shrink and still be read.
        if value.chars().count() <= 35 {
            strip.write_unbroken(column, top, value, BODY);
        } else {
            strip.write(column, top, value.replace('\n', " "), BODY);
        }
    }
    strip.height += 16.0;
    strip
}
