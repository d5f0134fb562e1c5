//! Lays an invoice out on A4 pages.
#![expect(clippy::float_arithmetic, reason = "positions on a page, not money")]

use super::{Document, Party};
use crate::domain::rating::{self, Group, Line, Reader};
use crate::outside::typeset::Edge::{Left, Right};
use crate::outside::typeset::{PAGE_HEIGHT, PAGE_WIDTH, Pages, Style};
use crate::values::error::Result;
use crate::values::money::grouped;
use crate::values::period;

const LEFT: f32 = 54.0;
const RIGHT: f32 = PAGE_WIDTH - LEFT;
const TOP: f32 = 52.0;
const BOTTOM: f32 = PAGE_HEIGHT - 70.0;
const SECOND_COLUMN: f32 = 310.0;
const QUANTITY_END: f32 = 402.0;
const PRICE_END: f32 = 468.0;

const TITLE: Style = Style { size: 22.0, is_bold: true, grey: 0 };
const TOTAL: Style = Style { size: 11.5, is_bold: true, grey: 0 };
const BODY: Style = Style { size: 9.5, is_bold: false, grey: 0 };
const STRONG: Style = Style { is_bold: true, ..BODY };
const NOTE: Style = Style { size: 7.5, is_bold: false, grey: 90 };
const LABEL: Style = Style { is_bold: true, ..NOTE };

struct Layout<'a> {
    document: &'a Document,
    reader: Reader<'a>,
    pages: Pages,
    /// How far down the current page is filled.
    y: f32,
}

/// Gives the PDF, and the characters that no font could draw.
pub fn render(document: &Document, reader: Reader<'_>) -> Result<(Vec<u8>, String)> {
    let mut layout = Layout { document, reader, pages: Pages::new()?, y: TOP };
    layout.heading();
    layout.column_heads();
    for group in rating::grouped(&document.lines) {
        layout.group(&group);
    }
    layout.totals();
    let title = format!("{} {}", document.invoice.title(), document.invoice.number);
    layout.footers(&title);
    layout.pages.finish(&title)
}

impl Layout<'_> {
    fn paragraph(&mut self, left: f32, width: f32, text: &str, style: Style) {
        for line in self.pages.wrap(text, style, width) {
            self.make_room(style.line_height());
            self.pages.text(Left(left), self.y, &line, style);
            self.y += style.line_height();
        }
    }

    /// Says whether that took a new page.
    fn make_room(&mut self, height: f32) -> bool {
        let is_full = self.y + height > BOTTOM;
        if is_full {
            self.pages.turn_to(self.pages.count());
            self.y = TOP;
        }
        is_full
    }

    fn heading(&mut self) {
        let invoice = &self.document.invoice;
        self.pages.text(Left(LEFT), self.y, invoice.title(), TITLE);
        let mut facts = vec![("Number", invoice.number.clone()), ("Issued", period::day(invoice.issued_on))];
        if !invoice.is_credit_note() {
            facts.push(("Due", period::day(invoice.due_on)));
        }
        facts.push(("Total", format!("{} {}", grouped(&invoice.total), invoice.currency)));
        self.y += 4.0;
        for (label, value) in facts {
            self.pages.text(Left(SECOND_COLUMN), self.y + 2.0, label, LABEL);
            self.pages.text(Left(SECOND_COLUMN + 50.0), self.y, &value, BODY);
            self.y += BODY.line_height() + 1.0;
        }

        let top = self.y + 24.0;
        let mut bottom = top;
        for (left, label, party) in
            [(LEFT, "From", self.document.seller.as_ref()), (SECOND_COLUMN, "To", Some(&self.document.buyer))]
        {
            if let Some(party) = party {
                self.y = top;
                self.party(left, label, party);
                bottom = bottom.max(self.y);
            }
        }
        self.y = bottom + 24.0;
    }

    fn party(&mut self, left: f32, label: &str, party: &Party) {
        let width = RIGHT - SECOND_COLUMN;
        self.paragraph(left, width, label, LABEL);
        self.paragraph(left, width, &party.name.replace('\n', " "), STRONG);
        // An address of very many lines is run together, so that both parties stay on the first page.
        let address = party
            .address
            .as_ref()
            .map(|text| if text.lines().count() > 8 { text.replace('\n', ", ") } else { text.clone() });
        let vat_id = party.vat_id.as_ref().map(|vat_id| format!("VAT id {vat_id}"));
        for text in
            [address, Some(party.country_name.clone()), vat_id, party.email.clone()].into_iter().flatten()
        {
            self.paragraph(left, width, &text, BODY);
        }
    }

    fn column_heads(&mut self) {
        self.pages.text(Left(LEFT), self.y, "Charge and working", LABEL);
        let amount = format!("Amount, {}", self.document.invoice.currency);
        for (end, head) in [(QUANTITY_END, "Quantity"), (PRICE_END, "Unit price"), (RIGHT, &amount)] {
            self.pages.text(Right(end), self.y, head, LABEL);
        }
        self.y += LABEL.line_height() + 3.0;
        self.pages.rule(LEFT, RIGHT, self.y, 0);
    }

    fn group(&mut self, group: &Group) {
        let correction = match (&group.corrects, group.is_correction) {
            (Some(number), _) => format!("  ·  corrects {number}"),
            (None, true) => "  ·  correction".into(),
            (None, false) => String::new(),
        };
        let service = group.service.as_ref().map(|name| format!("{name}  ·  ")).unwrap_or_default();
        for (index, line) in group.lines.iter().enumerate() {
            let is_new_page = self.make_room(if index == 0 { 64.0 } else { 38.0 });
            if is_new_page {
                self.column_heads();
            }
            if index == 0 || is_new_page {
                self.y += 7.0;
                self.paragraph(LEFT, RIGHT - LEFT, &format!("{service}{}{correction}", group.period), STRONG);
                self.y += 2.0;
            }
            self.line(line);
        }
        self.y += 4.0;
        self.pages.rule(LEFT, RIGHT, self.y, 210);
    }

    fn line(&mut self, line: &Line) {
        let quantity = match line.unit.as_str() {
            "hour" => format!("{} h", line.short_quantity()),
            unit @ ("month" | "GB") => format!("{} {unit}", line.short_quantity()),
            _ => line.short_quantity(),
        };
        for (end, width, text) in [
            (QUANTITY_END, 92.0, quantity),
            (PRICE_END, 60.0, line.unit_price.clone()),
            (RIGHT, 68.0, grouped(&line.amount)),
        ] {
            // A long figure shrinks instead of running into its neighbour.
            let size = BODY.size * (width / self.pages.width(&text, BODY)).min(1.0);
            self.pages.text(Right(end), self.y + BODY.size - size, &text, Style { size, ..BODY });
        }
        let said = line.worded(self.reader);
        self.paragraph(LEFT + 10.0, 240.0, &said.description, BODY);
        self.paragraph(LEFT + 10.0, PRICE_END - LEFT - 10.0, &said.working, NOTE);
        self.y += 3.0;
    }

    fn totals(&mut self) {
        let (document, invoice) = (self.document, &self.document.invoice);
        let mut rows = vec![("Subtotal".to_owned(), invoice.subtotal, BODY)];
        rows.extend(document.taxes.iter().map(|tax| (tax.label(), tax.tax, BODY)));
        rows.push((format!("Total in {}", invoice.currency), invoice.total, TOTAL));
        if !document.prepaid.is_zero() {
            rows.push(("Paid from your credit".into(), -document.prepaid, BODY));
            rows.push(("To pay".into(), document.payable, TOTAL));
        }
        self.make_room(rows.len() as f32 * 18.0 + 80.0);
        self.y += 10.0;
        let figure_width = self.pages.width(&grouped(&invoice.total), TOTAL).max(58.0);
        for (label, amount, style) in rows {
            self.pages.text(Right(RIGHT - figure_width - 15.0), self.y, &label, style);
            self.pages.text(Right(RIGHT), self.y, &grouped(&amount), style);
            self.y += style.line_height() + 3.0;
        }

        self.y += 14.0;
        self.paragraph(LEFT, RIGHT - LEFT, &document.payment_terms(), BODY);
        self.y += 6.0;
        let rounding = "Each line is computed exactly from its working and rounded once, half away from zero. \
                        A GB is 1,000,000,000 bytes.";
        self.paragraph(LEFT, RIGHT - LEFT, rounding, NOTE);
    }

    fn footers(&mut self, title: &str) {
        let count = self.pages.count();
        for page in 0..count {
            self.pages.turn_to(page);
            self.pages.text(Left(LEFT), BOTTOM + 22.0, title, NOTE);
            self.pages.text(Right(RIGHT), BOTTOM + 22.0, &format!("Page {} of {count}", page + 1), NOTE);
        }
    }
}
