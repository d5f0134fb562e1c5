//! Sets text in the embedded DejaVu Sans, or else in a font that the system has. `cosmic-text` shapes it, orders its
//! directions and breaks it into lines.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use cosmic_text::{
    Attrs, Buffer, Family, FontSystem, LayoutGlyph, LayoutRun, Metrics, Shaping, Weight, fontdb,
};
use krilla::text::{Font, GlyphId, KrillaGlyph};

use super::Style;

/// A name that no installed font has, so that none takes the embedded one's place.
const FAMILY: &str = "Tarifa Sans";
/// PDF/A forbids a font's own sign for a missing character.
const BOX: &str = "□";

static FONT_DIR: OnceLock<PathBuf> = OnceLock::new();
static FONTS: LazyLock<Mutex<Fonts>> = LazyLock::new(|| Mutex::new(Fonts::new()));

/// Takes this folder's fonts in place of the system's.
pub fn borrow_fonts_from(folder: PathBuf) {
    FONT_DIR.get_or_init(|| folder);
}

/// One line of set text.
#[derive(Clone)]
pub struct Line {
    pub runs: Vec<Run>,
    pub width: f32,
    /// The characters that show as boxes.
    pub missing: BTreeSet<char>,
}

/// Glyphs of one font, from left to right.
#[derive(Clone)]
pub struct Run {
    pub left: f32,
    pub font: Font,
    pub glyphs: Vec<KrillaGlyph>,
    /// The paragraph that they come from.
    pub text: Arc<str>,
}

/// Breaks text at its own line ends, and wherever it would be wider than `width`.
pub fn set(text: &str, style: Style, width: Option<f32>) -> Vec<Line> {
    let is_control =
        |letter: char| letter != '\n' && (letter.is_control() || "\u{2028}\u{2029}".contains(letter));
    let text = text.replace(is_control, " ");
    FONTS.lock().unwrap_or_else(PoisonError::into_inner).set(&text, style, width)
}

struct Fonts {
    system: FontSystem,
    /// The system's fonts are read only once a character needs them.
    has_borrowed: bool,
    for_pdf: HashMap<fontdb::ID, Option<Font>>,
}

impl Fonts {
    fn new() -> Self {
        let mut faces = fontdb::Database::new();
        for (bytes, weight) in [
            (dejavu::sans_condensed::regular(), Weight::NORMAL),
            (dejavu::sans_condensed::bold(), Weight::BOLD),
        ] {
            faces.push_face_info(fontdb::FaceInfo {
                id: fontdb::ID::dummy(),
                source: fontdb::Source::Binary(Arc::new(bytes)),
                index: 0,
                families: vec![(FAMILY.into(), fontdb::Language::English_UnitedStates)],
                post_script_name: FAMILY.into(),
                style: fontdb::Style::Normal,
                weight,
                stretch: fontdb::Stretch::Normal,
                monospaced: false,
            });
        }
        let system = FontSystem::new_with_locale_and_db("en".into(), faces);
        Self { system, has_borrowed: false, for_pdf: HashMap::new() }
    }

    fn set(&mut self, text: &str, style: Style, width: Option<f32>) -> Vec<Line> {
        let mut shaped = self.shape(text, style, width);
        let missing = self.missing_in(&shaped);
        if !missing.is_empty() {
            if !self.has_borrowed {
                self.borrow_from_system();
                return self.set(text, style, width);
            }
            shaped = self.shape(&text.replace(|letter| missing.contains(&letter), BOX), style, width);
        }
        shaped.layout_runs().map(|line| self.line(&line, missing.clone())).collect()
    }

    fn shape(&mut self, text: &str, style: Style, width: Option<f32>) -> Buffer {
        let weight = if style.is_bold { Weight::BOLD } else { Weight::NORMAL };
        let mut buffer = Buffer::new_empty(Metrics::new(style.size, style.line_height()));
        buffer.set_size(width, None);
        buffer.set_text(
            text,
            &Attrs::new().family(Family::Name(FAMILY)).weight(weight),
            Shaping::Advanced,
            None,
        );
        buffer.shape_until_scroll(&mut self.system, false);
        buffer
    }

    fn borrow_from_system(&mut self) {
        match FONT_DIR.get() {
            Some(folder) => self.system.db_mut().load_fonts_dir(folder),
            None => self.system.db_mut().load_system_fonts(),
        }
        self.has_borrowed = true;
    }

    fn missing_in(&mut self, shaped: &Buffer) -> BTreeSet<char> {
        let mut missing = BTreeSet::new();
        for line in shaped.layout_runs() {
            for glyph in line.glyphs.iter().filter(|glyph| self.font_of(glyph).is_none()) {
                missing.extend(line.text[glyph.start..glyph.end].chars());
            }
        }
        missing
    }

    /// None where no font has the glyph.
    fn font_of(&mut self, glyph: &LayoutGlyph) -> Option<Font> {
        let load = |bytes: &[u8], index| Font::new(bytes.to_vec().into(), index);
        let font = self.for_pdf.entry(glyph.font_id);
        let font = font.or_insert_with(|| self.system.db().with_face_data(glyph.font_id, load).flatten());
        font.clone().filter(|_| glyph.glyph_id != 0)
    }

    fn line(&mut self, line: &LayoutRun<'_>, missing: BTreeSet<char>) -> Line {
        let mut glyphs = Vec::from_iter(line.glyphs.iter().filter(|glyph| glyph.glyph_id != 0));
        glyphs.sort_by(|one, other| one.x.total_cmp(&other.x));
        let (start, text) = (glyphs.first().map_or(0.0, |glyph| glyph.x), Arc::<str>::from(line.text));
        let for_pdf = |glyph: &&LayoutGlyph| {
            let (id, advance) = (GlyphId::new(glyph.glyph_id.into()), glyph.w / glyph.font_size);
            KrillaGlyph::new(id, advance, glyph.x_offset, glyph.y_offset, 0.0, glyph.start..glyph.end, None)
        };
        let runs = glyphs.chunk_by(|one, next| one.font_id == next.font_id).filter_map(|same_font| {
            Some(Run {
                left: same_font[0].x - start,
                font: self.font_of(same_font[0])?,
                glyphs: same_font.iter().map(for_pdf).collect(),
                text: text.clone(),
            })
        });
        Line { runs: runs.collect(), width: line.line_w, missing }
    }
}
