//! A receipt for what has been paid on an invoice, as a PDF. It is made anew each time, as payments can be reversed.

use rust_decimal::Decimal;

use super::invoices::Settlement;
use crate::domain::invoices::Document;
use crate::domain::invoices::paper::{BODY, LABEL, Paper, STRONG, WHOLE};
use crate::outside::typeset::{Strip, paragraph};
use crate::values::error::Result;
use crate::values::language::Words;

pub fn render(
    document: &Document,
    settlements: &[Settlement],
    due: Decimal,
    words: &Words,
) -> Result<Vec<u8>> {
    let (invoice, paper, title) = (&document.invoice, Paper::new(document, words), words.say("receipt"));
    let subject = words
        .say("receipt-for")
        .with("document", invoice.title_in(words))
        .with("day", invoice.issued_on)
        .with("amount", invoice.total);
    let left = if due.is_zero() {
        words.say("nothing-to-pay")
    } else {
        words.say("mail-left-to-pay").with("amount", due)
    };

    let mut strips = vec![paper.head(&title)?];
    strips.extend(paragraph(WHOLE, subject, BODY));
    strips.push(Strip::space(14.0));
    strips.extend(paragraph(WHOLE, words.say("payments"), LABEL));
    strips
        .extend(settlements.iter().flat_map(|settlement| paragraph(WHOLE, settlement.in_words(words), BODY)));
    strips.push(Strip::space(10.0));
    strips.extend(paragraph(WHOLE, left, STRONG));
    Ok(paper.print(paper.pages(&strips), format!("{title} {}", invoice.number))?.content)
}
