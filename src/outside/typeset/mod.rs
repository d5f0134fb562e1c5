//! Sets text and rules on A4 pages, and writes them as a PDF with its fonts embedded.
#![expect(clippy::float_arithmetic, reason = "positions on a page, not money")]

mod fonts;

use krilla::color::luma;
use krilla::geom::{PathBuilder, Point, Rect};
use krilla::metadata::Metadata;
use krilla::page::PageSettings;
use krilla::paint::Fill;
use krilla::text::TextDirection;

use crate::values::error::{Error, Result};
pub use fonts::borrow_fonts_from;
use fonts::{Fonts, Run};

pub const PAGE_WIDTH: f32 = 595.28;
pub const PAGE_HEIGHT: f32 = 841.89;

#[derive(Clone, Copy)]
pub struct Style {
    pub size: f32,
    pub is_bold: bool,
    /// 0 is black.
    pub grey: u8,
}

impl Style {
    pub fn line_height(self) -> f32 {
        self.size * 1.35
    }
}

/// Where a line starts, or where it ends.
#[derive(Clone, Copy)]
pub enum Edge {
    Left(f32),
    Right(f32),
}

enum Mark {
    Text(Point, Run, Style),
    Rule(Option<Rect>, u8),
}

pub struct Pages {
    fonts: Fonts,
    pages: Vec<Vec<Mark>>,
    current: usize,
}

impl Pages {
    pub fn new() -> Result<Self> {
        Ok(Self { fonts: Fonts::new()?, pages: vec![Vec::new()], current: 0 })
    }

    pub fn count(&self) -> usize {
        self.pages.len()
    }

    /// Goes to a page, adding it if it is the next.
    pub fn turn_to(&mut self, page: usize) {
        self.pages.resize_with(self.pages.len().max(page + 1), Vec::new);
        self.current = page;
    }

    pub fn width(&mut self, text: &str, style: Style) -> f32 {
        self.fonts.runs(text, style.is_bold).iter().map(|run| run.width).sum::<f32>() * style.size
    }

    /// Breaks text at its own line ends and at spaces, and inside a word that is too long by itself.
    pub fn wrap(&mut self, text: &str, style: Style, width: f32) -> Vec<String> {
        let mut lines = Vec::new();
        for paragraph in text.lines() {
            let mut rest = paragraph.replace(char::is_control, " ");
            while self.width(&rest, style) > width {
                let ends: Vec<_> = rest.char_indices().map(|(index, _)| index).skip(1).collect();
                let fitting = ends.partition_point(|end| self.width(&rest[..*end], style) <= width);
                let Some(&end) = ends.get(fitting.saturating_sub(1)) else { break };
                let end = rest[..end].rfind(' ').filter(|space| *space > 0).unwrap_or(end);
                lines.push(rest[..end].to_owned());
                rest = rest[end..].trim_start().to_owned();
            }
            lines.push(rest);
        }
        lines
    }

    /// Sets one line whose top is at `top`.
    pub fn text(&mut self, edge: Edge, top: f32, text: &str, style: Style) {
        let mut left = match edge {
            Edge::Left(left) => left,
            Edge::Right(right) => right - self.width(text, style),
        };
        for run in self.fonts.runs(text, style.is_bold) {
            let start = Point::from_xy(left, top + style.size);
            left += run.width * style.size;
            self.pages[self.current].push(Mark::Text(start, run, style));
        }
    }

    pub fn rule(&mut self, left: f32, right: f32, top: f32, grey: u8) {
        self.pages[self.current].push(Mark::Rule(Rect::from_ltrb(left, top, right, top + 0.6), grey));
    }

    /// Gives the PDF, and the characters that no font could draw.
    pub fn finish(self, title: &str) -> Result<(Vec<u8>, String)> {
        let mut document = krilla::Document::new();
        document
            .set_metadata(Metadata::new().title(title.into()).language("en".into()).creator("Tarifa".into()));
        let fill = |grey| Some(Fill { paint: luma::Color::new(grey).into(), ..Fill::default() });
        for marks in self.pages {
            let mut page =
                document.start_page_with(PageSettings::from_wh(PAGE_WIDTH, PAGE_HEIGHT).unwrap_or_default());
            let mut surface = page.surface();
            for mark in marks {
                match mark {
                    Mark::Text(start, run, style) => {
                        surface.set_fill(fill(style.grey));
                        surface.draw_text(start, run.font, style.size, &run.text, false, TextDirection::Auto);
                    }
                    Mark::Rule(rectangle, grey) => {
                        let mut outline = PathBuilder::new();
                        rectangle.into_iter().for_each(|rectangle| outline.push_rect(rectangle));
                        surface.set_fill(fill(grey));
                        outline.finish().iter().for_each(|path| surface.draw_path(path));
                    }
                }
            }
        }
        let pdf = document
            .finish()
            .map_err(|cause| Error::Unavailable(format!("cannot write the PDF: {cause:?}")))?;
        Ok((pdf, self.fonts.missing.into_iter().collect()))
    }
}
