//! Tables in and out: the one reader behind every import, and the writers behind every report.

mod column;
mod delimited;
mod faults;
mod header;
mod mapping;
mod money;
mod qualifiers;
mod reader;
mod signs;
mod totals;
mod workbook;
pub mod write;

pub use column::{Column, Kind, Value, without_currency};
pub use faults::{Fault, Faults};
pub use header::{Layout, Origin};
pub use mapping::{FIXED, Mapping, assignment};
pub use money::Currency;
pub use reader::{MAX_FILE_BYTES, ReadOptions, Row, Table, encoding_named};
pub use signs::direction;

const MAX_ROW_BYTES: u64 = 1 << 20;

/// A cell as the file has it.
#[derive(Clone, Debug, PartialEq)]
enum Cell {
    Text(String),
    /// A spreadsheet's number or date, in plain notation whatever the file's conventions.
    Typed(String),
    /// Something that cannot be used, and why.
    Broken(String, &'static str),
}

impl Cell {
    fn text(&self) -> &str {
        let (Self::Text(text) | Self::Typed(text) | Self::Broken(text, _)) = self;
        text.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}'))
    }
}

/// Takes each row's line and cells, and says whether to go on.
type Visit<'a> = dyn FnMut(u64, &[Cell]) -> crate::values::error::Result<bool> + 'a;

/// In lower case and with only its letters and digits, which is how headings are compared.
fn simplified(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// `words` are separated by spaces.
fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known == word)
}
