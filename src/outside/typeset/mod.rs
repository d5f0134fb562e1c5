//! Sets text and pictures on A4 pages, and writes them as a PDF/A. Lengths are in points, from the top left.
#![expect(clippy::float_arithmetic, reason = "positions on a page, not money")]

mod fonts;
mod pdf;
mod picture;
mod strip;

pub use fonts::borrow_fonts_from;
pub use pdf::{About, Pdf, write_pdf};
pub use picture::Picture;
pub use strip::{Strip, paginate, paragraph};

pub const PAGE_WIDTH: f32 = 595.28;
pub const PAGE_HEIGHT: f32 = 841.89;

pub type Rgb = [u8; 3];

#[derive(Clone, Copy)]
pub struct Style {
    pub size: f32,
    pub is_bold: bool,
    pub colour: Rgb,
}

impl Style {
    pub fn line_height(self) -> f32 {
        self.size * 1.35
    }
}

#[derive(Clone, Copy)]
pub struct Column {
    pub left: f32,
    pub right: f32,
    /// The share of a line's spare room that is left before it.
    slack: f32,
}

impl Column {
    pub const fn left(left: f32, right: f32) -> Self {
        Self { left, right, slack: 0.0 }
    }

    pub const fn centred(left: f32, right: f32) -> Self {
        Self { left, right, slack: 0.5 }
    }

    pub const fn right(left: f32, right: f32) -> Self {
        Self { left, right, slack: 1.0 }
    }

    fn width(self) -> f32 {
        self.right - self.left
    }
}
