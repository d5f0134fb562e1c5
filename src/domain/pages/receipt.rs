//! A receipt for what has been paid on an invoice, as a PDF. It is made anew each time, as payments can be reversed.
#![expect(clippy::float_arithmetic, reason = "positions on a page, not money")]

use rust_decimal::Decimal;

use super::invoices::Settlement;
use crate::domain::invoices::{Document, Party};
use crate::outside::typeset::{Edge, PAGE_HEIGHT, PAGE_WIDTH, Pages, Style};
use crate::values::error::Result;
use crate::values::language::Words;

const MARGIN: f32 = 54.0;
const TITLE: Style = Style { size: 22.0, is_bold: true, grey: 0 };
const BODY: Style = Style { size: 10.0, is_bold: false, grey: 0 };
const STRONG: Style = Style { is_bold: true, ..BODY };
const LABEL: Style = Style { size: 8.0, is_bold: true, grey: 90 };

struct Sheet {
    pages: Pages,
    /// How far down the page is filled.
    y: f32,
}

impl Sheet {
    fn write(&mut self, text: impl ToString, style: Style) {
        for line in self.pages.wrap(&text.to_string(), style, PAGE_WIDTH - 2.0 * MARGIN) {
            if self.y > PAGE_HEIGHT - MARGIN {
                self.pages.turn_to(self.pages.count());
                self.y = MARGIN;
            }
            self.pages.text(Edge::Left(MARGIN), self.y, &line, style);
            self.y += style.line_height();
        }
    }

    fn section(&mut self, label: impl ToString) {
        self.y += 14.0;
        self.pages.rule(MARGIN, PAGE_WIDTH - MARGIN, self.y, 210);
        self.y += 10.0;
        self.write(label, LABEL);
    }

    fn party(&mut self, label: impl ToString, party: &Party, words: &Words) {
        self.section(label);
        self.write(&party.name, STRONG);
        party.address.iter().flat_map(|address| address.lines()).for_each(|line| self.write(line, BODY));
        self.write(words.country(&party.country), BODY);
        if let Some(vat_id) = &party.vat_id {
            self.write(words.say("vat-id-is").with("id", vat_id), BODY);
        }
    }
}

pub fn render(
    document: &Document,
    settlements: &[Settlement],
    due: Decimal,
    words: &Words,
) -> Result<Vec<u8>> {
    let (invoice, mut sheet) = (&document.invoice, Sheet { pages: Pages::new()?, y: MARGIN });
    let title = words.say("receipt").to_string();
    sheet.write(&title, TITLE);
    sheet.write(
        words
            .say("receipt-for")
            .with("document", invoice.title_in(words))
            .with("day", invoice.issued_on)
            .with("amount", invoice.total),
        BODY,
    );
    if let Some(seller) = &document.seller {
        sheet.party(words.say("from"), seller, words);
    }
    sheet.party(words.say("to"), &document.buyer, words);
    sheet.section(words.say("payments"));
    settlements.iter().for_each(|settlement| sheet.write(settlement.in_words(words), BODY));
    sheet.y += 8.0;
    let left = if due.is_zero() {
        words.say("nothing-to-pay")
    } else {
        words.say("mail-left-to-pay").with("amount", due)
    };
    sheet.write(left, STRONG);
    Ok(sheet.pages.finish(&format!("{title} {}", invoice.number))?.0)
}
