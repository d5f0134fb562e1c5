//! Tables in and out: the one reader behind every import, and the writers behind every report.

mod column;
mod delimited;
mod faults;
mod header;
mod money;
mod qualifiers;
mod reader;
mod workbook;
pub mod write;

pub use column::{Column, Kind, Value, without_currency};
pub use faults::{Fault, Faults};
pub use money::Currency;
pub use reader::{MAX_FILE_BYTES, ReadOptions, Row, Table, encoding_named};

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
