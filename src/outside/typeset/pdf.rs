//! Writes pages as a PDF/A-2b, which has its fonts and colours in it, and so reads the same for good.

use std::collections::BTreeSet;

use chrono::{Datelike, NaiveDate};
use krilla::action::LinkAction;
use krilla::annotation::{Annotation, LinkAnnotation, Target};
use krilla::color::rgb;
use krilla::configure::{Archival, ConfigurationBuilder};
use krilla::geom::{PathBuilder, Point, Rect, Size, Transform};
use krilla::metadata::{DateTime, Metadata};
use krilla::page::PageSettings;
use krilla::paint::Fill;
use krilla::surface::Surface;
use krilla::{Document, SerializeSettings};

use super::strip::{Ink, Mark};
use super::{PAGE_HEIGHT, PAGE_WIDTH, Rgb, Strip};
use crate::values::error::{Error, Result};
use crate::values::language::Language;

pub struct About {
    pub title: String,
    pub language: Language,
    pub made_on: NaiveDate,
}

pub struct Pdf {
    pub content: Vec<u8>,
    /// The characters that no font could draw.
    pub missing: String,
}

pub fn write_pdf(pages: Vec<Strip>, about: About) -> Result<Pdf> {
    let configuration =
        ConfigurationBuilder::new().with_archival_validator(Archival::A2_B).finish().map_err(unwritable)?;
    let mut document =
        Document::new_with(SerializeSettings { configuration, enable_tagging: false, ..Default::default() });
    document.set_metadata(about.into_metadata());
    let mut missing = BTreeSet::<char>::new();
    for Strip { marks, .. } in pages {
        let mut page =
            document.start_page_with(PageSettings::from_wh(PAGE_WIDTH, PAGE_HEIGHT).unwrap_or_default());
        let mut surface = page.surface();
        marks.iter().for_each(|mark| mark.draw(&mut surface));
        surface.finish();
        for mark in marks {
            match (mark.area(), mark.ink) {
                (_, Ink::Text(line, _)) => missing.extend(line.missing),
                (Some(area), Ink::Link(address)) => {
                    let target = Target::Action(LinkAction::new(address).into());
                    page.add_annotation(Annotation::new_link(LinkAnnotation::new(area, target), None));
                }
                _ => {}
            }
        }
    }
    Ok(Pdf { content: document.finish().map_err(unwritable)?, missing: missing.into_iter().collect() })
}

fn unwritable(cause: impl std::fmt::Debug) -> Error {
    Error::Unavailable(format!("cannot write the PDF: {cause:?}"))
}

impl About {
    fn into_metadata(self) -> Metadata {
        let day = self.made_on;
        Metadata::new()
            .title(self.title.replace(char::is_control, " "))
            .language(self.language.code().into())
            .creator("Tarifa".into())
            .creation_date(DateTime::new(day.year() as u16).month(day.month() as u8).day(day.day() as u8))
    }
}

fn use_colour(surface: &mut Surface<'_>, [red, green, blue]: Rgb) {
    surface.set_fill(Some(Fill { paint: rgb::Color::new(red, green, blue).into(), ..Fill::default() }));
}

/// They make one shape, so that no viewer shows a seam between them.
fn fill(surface: &mut Surface<'_>, areas: impl IntoIterator<Item = Rect>, colour: Rgb) {
    let mut outline = PathBuilder::new();
    areas.into_iter().for_each(|area| outline.push_rect(area));
    use_colour(surface, colour);
    outline.finish().iter().for_each(|path| surface.draw_path(path));
}

impl Mark {
    fn area(&self) -> Option<Rect> {
        Rect::from_xywh(self.left, self.top, self.width, self.height)
    }

    fn draw(&self, surface: &mut Surface<'_>) {
        match &self.ink {
            Ink::Text(line, style) => {
                use_colour(surface, style.colour);
                for run in &line.runs {
                    let start = Point::from_xy(self.left + run.left, self.top + style.size);
                    surface.draw_glyphs(start, &run.glyphs, run.font.clone(), &run.text, style.size, false);
                }
            }
            Ink::Fill(colour) => fill(surface, self.area(), *colour),
            Ink::Squares(are_black) => {
                let count = are_black.len().isqrt();
                let side = self.width / count as f32;
                let black = (0..are_black.len()).filter(|index| are_black[*index]).filter_map(|index| {
                    let (column, row) = ((index % count) as f32, (index / count) as f32);
                    Rect::from_xywh(self.left + column * side, self.top + row * side, side, side)
                });
                fill(surface, black, [0; 3]);
            }
            Ink::Picture(picture) => {
                let Some(size) = Size::from_wh(self.width, self.height) else { return };
                surface.push_transform(&Transform::from_translate(self.left, self.top));
                surface.draw_image(picture.0.clone(), size);
                surface.pop();
            }
            Ink::Link(_) => {}
        }
    }
}
