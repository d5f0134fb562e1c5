//! A document is a list of strips, which flow onto pages.

use std::rc::Rc;

use super::fonts::{self, Line};
use super::{Column, Picture, Rgb, Style};

/// A paragraph's first lines stay together. Only a longer one is split between pages.
const LINES_KEPT_TOGETHER: usize = 8;

#[derive(Clone)]
pub(super) enum Ink {
    Text(Line, Style),
    Fill(Rgb),
    /// A square grid, as of a QR code: whether each cell is black, row by row.
    Squares(Vec<bool>),
    Picture(Picture),
    Link(String),
}

#[derive(Clone)]
pub(super) struct Mark {
    pub left: f32,
    pub top: f32,
    pub width: f32,
    pub height: f32,
    pub ink: Ink,
}

/// A band across the page that is never split. A whole page is a strip too.
#[derive(Clone, Default)]
pub struct Strip {
    pub(super) marks: Vec<Mark>,
    pub height: f32,
    /// No page ends after it, unless nothing else would fit.
    keeps_with_next: bool,
    heads: Option<Rc<Strip>>,
}

/// Each method that adds something gives where that ends, and makes the strip at least so high.
impl Strip {
    pub fn space(height: f32) -> Self {
        Self { height, ..Self::default() }
    }

    pub fn kept_with_next(self) -> Self {
        Self { keeps_with_next: true, ..self }
    }

    /// A page that begins with this strip repeats those heads, such as the names of columns.
    pub fn under(self, heads: &Rc<Strip>) -> Self {
        Self { heads: Some(heads.clone()), ..self }
    }

    fn add(&mut self, column: Column, top: f32, height: f32, ink: Ink) -> f32 {
        self.marks.push(Mark { left: column.left, top, width: column.width(), height, ink });
        self.height = self.height.max(top + height);
        top + height
    }

    fn add_line(&mut self, column: Column, top: f32, line: Line, style: Style) -> f32 {
        let left = column.left + (column.width() - line.width) * column.slack;
        self.add(Column { left, ..column }, top, style.line_height(), Ink::Text(line, style))
    }

    pub fn write(&mut self, column: Column, top: f32, text: impl ToString, style: Style) -> f32 {
        let lines = fonts::set(&text.to_string(), style, Some(column.width()));
        lines.into_iter().fold(top, |top, line| self.add_line(column, top, line, style))
    }

    /// For text that must not be broken, such as a figure. If it is too long, it shrinks.
    pub fn write_unbroken(&mut self, column: Column, top: f32, text: impl ToString, style: Style) -> f32 {
        let text = text.to_string().replace('\n', " ");
        for mut line in fonts::set(&text, style, None) {
            let scale = (column.width() / line.width).min(1.0);
            line.width *= scale;
            line.runs.iter_mut().for_each(|run| run.left *= scale);
            let smaller = Style { size: style.size * scale, ..style };
            self.add_line(column, top + style.size - smaller.size, line, smaller);
        }
        self.height = self.height.max(top + style.line_height());
        top + style.line_height()
    }

    pub fn fill(&mut self, column: Column, top: f32, height: f32, colour: Rgb) -> f32 {
        self.add(column, top, height, Ink::Fill(colour))
    }

    pub fn squares(&mut self, column: Column, top: f32, are_black: Vec<bool>) -> f32 {
        self.add(column, top, column.width(), Ink::Squares(are_black))
    }

    /// It is as wide as the column.
    pub fn picture(&mut self, column: Column, top: f32, picture: Picture) -> f32 {
        self.add(column, top, column.width() / picture.aspect(), Ink::Picture(picture))
    }

    pub fn link(&mut self, column: Column, top: f32, height: f32, address: String) -> f32 {
        self.add(column, top, height, Ink::Link(address))
    }

    pub fn place(&mut self, top: f32, other: Strip) -> f32 {
        self.marks.extend(other.marks.into_iter().map(|mark| Mark { top: top + mark.top, ..mark }));
        self.height = self.height.max(top + other.height);
        top + other.height
    }
}

/// Text of any length, with a strip for each line.
pub fn paragraph(column: Column, text: impl ToString, style: Style) -> Vec<Strip> {
    let lines = fonts::set(&text.to_string(), style, Some(column.width()));
    let kept = lines.len().min(LINES_KEPT_TOGETHER);
    let strip = |(index, line)| {
        let mut strip = Strip { keeps_with_next: index + 1 < kept, ..Strip::default() };
        strip.add_line(column, 0.0, line, style);
        strip
    };
    lines.into_iter().enumerate().map(strip).collect()
}

/// Fills pages that each have this much room.
pub fn paginate(strips: &[Strip], room: f32) -> Vec<Strip> {
    let (mut pages, mut page) = (Vec::new(), Strip::default());
    for together in strips.split_inclusive(|strip| !strip.keeps_with_next) {
        let height: f32 = together.iter().map(|strip| strip.height).sum();
        for (index, strip) in together.iter().enumerate() {
            let needed = if index == 0 && height <= room { height } else { strip.height };
            if page.height > 0.0 && page.height + needed > room {
                pages.push(page);
                page = strip.heads.as_deref().cloned().unwrap_or_default();
            }
            page.place(page.height, strip.clone());
        }
    }
    pages.push(page);
    pages
}
