//! Chooses a font for each character: the embedded DejaVu Sans, or else one that the system has.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::{Arc, LazyLock, OnceLock};

use krilla::text::Font;
use rustybuzz::{Face, UnicodeBuffer};
use unicode_bidi::{BidiInfo, Level};

use crate::values::error::{Error, Result};

type Bytes = Arc<dyn AsRef<[u8]> + Send + Sync>;

static FONT_DIR: OnceLock<PathBuf> = OnceLock::new();
/// Read once for the process, and only when a character needs them.
static SYSTEM_FONTS: LazyLock<fontdb::Database> = LazyLock::new(|| {
    let mut fonts = fontdb::Database::new();
    match FONT_DIR.get() {
        Some(folder) => fonts.load_fonts_dir(folder),
        None => fonts.load_system_fonts(),
    }
    fonts
});

/// Takes this folder's fonts in place of the system's.
pub fn borrow_fonts_from(folder: PathBuf) {
    FONT_DIR.get_or_init(|| folder);
}

struct Typeface {
    bytes: Bytes,
    index: u32,
    font: Font,
}

/// Text in one font and direction.
pub struct Run {
    pub text: String,
    pub font: Font,
    /// In units of the font size.
    pub width: f32,
}

pub struct Fonts {
    /// Regular, bold, and then those borrowed from the system.
    typefaces: Vec<Typeface>,
    chosen: HashMap<(char, bool), usize>,
    pub missing: BTreeSet<char>,
}

impl Typeface {
    fn new(bytes: Bytes, index: u32) -> Option<Self> {
        Some(Self { font: Font::new(bytes.clone().into(), index)?, bytes, index })
    }

    fn face(&self) -> Option<Face<'_>> {
        Face::from_slice((*self.bytes).as_ref(), self.index)
    }

    fn width(&self, text: &str) -> f32 {
        let Some(face) = self.face() else { return 0.0 };
        let mut buffer = UnicodeBuffer::new();
        buffer.push_str(text);
        let advance: i32 =
            rustybuzz::shape(&face, &[], buffer).glyph_positions().iter().map(|glyph| glyph.x_advance).sum();
        advance as f32 / face.units_per_em() as f32
    }
}

fn draws(face: &rustybuzz::ttf_parser::Face<'_>, letter: char) -> bool {
    face.glyph_index(letter).is_some() && (face.tables().glyf.is_some() || face.tables().cff.is_some())
}

impl Fonts {
    pub fn new() -> Result<Self> {
        let embedded = [dejavu::sans_condensed::regular(), dejavu::sans_condensed::bold()];
        let typefaces =
            embedded.into_iter().map(|bytes| Typeface::new(Arc::new(bytes), 0)).collect::<Option<_>>();
        let typefaces = typefaces.ok_or_else(|| Error::Unavailable("the embedded font is damaged".into()))?;
        Ok(Self { typefaces, chosen: HashMap::new(), missing: BTreeSet::new() })
    }

    /// One line of text, as runs from left to right.
    pub fn runs(&mut self, text: &str, is_bold: bool) -> Vec<Run> {
        let directions = BidiInfo::new(text, Some(Level::ltr()));
        let mut runs = Vec::new();
        for paragraph in &directions.paragraphs {
            let (levels, ranges) = directions.visual_runs(paragraph, paragraph.range.clone());
            for range in ranges {
                let letters: Vec<_> = text[range.clone()]
                    .chars()
                    .map(|letter| (self.choose(letter, is_bold), letter))
                    .collect();
                let first = runs.len();
                for same_font in letters.chunk_by(|one, next| one.0 == next.0) {
                    let (typeface, text) =
                        (&self.typefaces[same_font[0].0], same_font.iter().map(|(_, letter)| letter));
                    let text: String = text.collect();
                    runs.push(Run { width: typeface.width(&text), font: typeface.font.clone(), text });
                }
                if levels[range.start].is_rtl() {
                    runs[first..].reverse();
                }
            }
        }
        runs
    }

    fn choose(&mut self, letter: char, is_bold: bool) -> usize {
        if let Some(chosen) = self.chosen.get(&(letter, is_bold)) {
            return *chosen;
        }
        let own = usize::from(is_bold);
        let has_letter =
            |index: &usize| self.typefaces[*index].face().is_some_and(|face| draws(&face, letter));
        let loaded = std::iter::once(own).chain(0..self.typefaces.len()).find(has_letter);
        let chosen = loaded.or_else(|| self.borrow_from_system(letter)).unwrap_or_else(|| {
            self.missing.insert(letter);
            own
        });
        self.chosen.insert((letter, is_bold), chosen);
        chosen
    }

    fn borrow_from_system(&mut self, letter: char) -> Option<usize> {
        let mut faces: Vec<_> = SYSTEM_FONTS.faces().collect();
        faces.sort_by_key(|face| {
            (face.style != fontdb::Style::Normal, face.weight.0.abs_diff(400), &face.post_script_name)
        });
        let typeface = faces.into_iter().find_map(|face| {
            SYSTEM_FONTS.with_face_data(face.id, |bytes, index| {
                let has_letter =
                    rustybuzz::ttf_parser::Face::parse(bytes, index).is_ok_and(|face| draws(&face, letter));
                has_letter.then(|| Typeface::new(Arc::new(bytes.to_vec()), index))?
            })?
        })?;
        self.typefaces.push(typeface);
        Some(self.typefaces.len() - 1)
    }
}
