//! The provider's stationery: margins, type, the brand at the top of the first page, and each page's footer.

use crate::domain::branding::USUAL_COLOUR;
use crate::domain::invoices::{Document, Party};
use crate::outside::typeset::{
    About, Column, PAGE_HEIGHT, PAGE_WIDTH, Pdf, Picture, Rgb, Strip, Style, paginate, write_pdf,
};
use crate::values::colour;
use crate::values::error::Result;
use crate::values::language::Words;

pub const LEFT: f32 = 54.0;
pub const RIGHT: f32 = PAGE_WIDTH - LEFT;
pub const WHOLE: Column = Column::left(LEFT, RIGHT);
const SECOND_COLUMN: f32 = 320.0;
const TOP: f32 = 44.0;
const BOTTOM: f32 = PAGE_HEIGHT - 30.0;
const LOGO_SIZE: (f32, f32) = (170.0, 38.0);
const MOST_LINES: usize = 8;

pub const FAINT: Rgb = [214, 217, 222];
pub const BODY: Style = Style { size: 9.5, is_bold: false, colour: [17, 24, 39] };
pub const STRONG: Style = Style { is_bold: true, ..BODY };
pub const NOTE: Style = Style { size: 7.5, is_bold: false, colour: [85, 92, 104] };
pub const LABEL: Style = Style { is_bold: true, ..NOTE };

pub struct Paper<'a> {
    pub document: &'a Document,
    pub words: &'a Words,
    pub colour: Rgb,
}

/// Text of very many lines is run together, so that it cannot fill a page.
pub fn compact(text: &str) -> String {
    if text.lines().count() > MOST_LINES { Vec::from_iter(text.lines()).join(", ") } else { text.into() }
}

impl<'a> Paper<'a> {
    pub fn new(document: &'a Document, words: &'a Words) -> Self {
        let colour = document.letterhead.colour.as_deref().unwrap_or(USUAL_COLOUR);
        Self { document, words, colour: colour::channels(colour).unwrap_or(BODY.colour) }
    }

    pub fn accent(&self, size: f32) -> Style {
        Style { size, is_bold: true, colour: self.colour }
    }

    /// The brand and the title, and below them both parties.
    pub fn head(&self, title: impl ToString) -> Result<Strip> {
        let mut strip = Strip::space(LOGO_SIZE.1);
        self.brand(&mut strip)?;
        strip.write_unbroken(Column::right(SECOND_COLUMN + 20.0, RIGHT), 4.0, title, self.accent(20.0));
        let top = strip.height + 26.0;
        self.party(&mut strip, Column::left(LEFT, SECOND_COLUMN - 30.0), top, "to", &self.document.buyer);
        if let Some(seller) = &self.document.seller {
            let column = Column::left(SECOND_COLUMN, RIGHT);
            let bottom = self.party(&mut strip, column, top, "from", seller);
            let contact = [&self.document.letterhead.phone, &seller.email].into_iter().flatten();
            contact.fold(bottom, |top, text| strip.write(column, top, compact(text), BODY));
        }
        strip.height += 18.0;
        Ok(strip)
    }

    fn brand(&self, strip: &mut Strip) -> Result<()> {
        let Document { letterhead, seller, .. } = self.document;
        let mut left = LEFT;
        if let Some(file) = &letterhead.logo {
            let logo = Picture::read(file)?;
            let (aspect, width) = (logo.aspect(), (logo.aspect() * LOGO_SIZE.1).min(LOGO_SIZE.0));
            strip.picture(Column::left(LEFT, LEFT + width), (LOGO_SIZE.1 - width / aspect) / 2.0, logo);
            // A wide logo has the name in it.
            if aspect > 2.0 {
                return Ok(());
            }
            left += width + 10.0;
        }
        if let Some(name) = letterhead.brand_name.as_ref().or(seller.as_ref().map(|seller| &seller.name)) {
            strip.write_unbroken(
                Column::left(left, SECOND_COLUMN),
                9.5,
                name,
                Style { size: 14.0, ..STRONG },
            );
        }
        Ok(())
    }

    fn party(&self, strip: &mut Strip, column: Column, top: f32, label: &str, party: &Party) -> f32 {
        let mut bottom = strip.write(column, top, self.words.say(label), LABEL) + 1.0;
        bottom = strip.write(column, bottom, party.name.replace('\n', " "), STRONG);
        let vat_id = party.vat_id.as_ref().map(|id| self.words.say("vat-id-is").with("id", id).to_string());
        let lines = [party.address.clone(), Some(self.words.country(&party.country)), vat_id];
        lines.iter().flatten().fold(bottom, |top, text| strip.write(column, top, compact(text), BODY))
    }

    fn footer(&self) -> Strip {
        let mut strip = Strip::default();
        strip.fill(WHOLE, 12.0, 0.5, FAINT);
        if let Some(text) = &self.document.letterhead.footer {
            strip.write(Column::centred(LEFT, RIGHT), 17.0, compact(text), Style { size: 7.0, ..NOTE });
        }
        strip.height += 4.0;
        strip
    }

    pub fn pages(&self, strips: &[Strip]) -> Vec<Strip> {
        paginate(strips, BOTTOM - NOTE.line_height() - self.footer().height - TOP)
    }

    pub fn print(&self, pages: Vec<Strip>, title: String) -> Result<Pdf> {
        let (footer, count, last_line) = (self.footer(), pages.len(), BOTTOM - NOTE.line_height());
        let sheet = |(index, content): (usize, Strip)| {
            let mut sheet = Strip::default();
            sheet.fill(Column::left(0.0, PAGE_WIDTH), 0.0, 6.0, self.colour);
            sheet.place(TOP, content);
            sheet.place(last_line - footer.height, footer.clone());
            let place = self.words.say("page-of").with("number", index + 1).with("count", count);
            sheet.write_unbroken(Column::left(LEFT, RIGHT - 90.0), last_line, &title, NOTE);
            sheet.write_unbroken(Column::right(RIGHT - 90.0, RIGHT), last_line, place, NOTE);
            sheet
        };
        let sheets = pages.into_iter().enumerate().map(sheet).collect();
        write_pdf(
            sheets,
            About { title, language: self.words.language, made_on: self.document.invoice.issued_on },
        )
    }
}
