//! Rows of an .xlsx workbook.

use std::fs::File;
use std::io::BufReader;

use calamine::{DataRef, Reader, Xlsx, XlsxError};
use chrono::{NaiveDate, NaiveTime};
use rust_decimal::Decimal;

use super::header::{Header, MAX_TITLE_LINES};
use super::{Cell, Column, Visit};
use crate::error::{During, Error, Result, refuse};

/// A workbook's strings are held in memory, so this is lower than the limit for text.
const MAX_UNPACKED_BYTES: u64 = 512 << 20;
const MAX_COLUMNS: usize = 16_384;

pub struct Workbook {
    book: Xlsx<BufReader<File>>,
    sheet: String,
}

fn unreadable(cause: impl std::fmt::Display) -> Error {
    Error::Refused(format!("the file is not a readable .xlsx workbook: {cause}"))
}

impl Workbook {
    /// Uses the named sheet, or the only one that has the columns.
    pub fn open(file: File, sheet: Option<&str>, columns: &[Column]) -> Result<(Self, Header)> {
        let mut archive =
            zip::ZipArchive::new(file.try_clone().during("cannot read the file")?).map_err(unreadable)?;
        let mut unpacked_bytes = 0_u64;
        for index in 0..archive.len() {
            unpacked_bytes =
                unpacked_bytes.saturating_add(archive.by_index_raw(index).map_err(unreadable)?.size());
        }
        if unpacked_bytes > MAX_UNPACKED_BYTES {
            refuse!(
                "the workbook is over the limit of {} MiB unpacked; save it as CSV",
                MAX_UNPACKED_BYTES >> 20
            );
        }
        let book = Xlsx::new(BufReader::new(file)).map_err(unreadable)?;
        let names = book.sheet_names();
        let mut workbook = Self { book, sheet: String::new() };

        let mut found = Vec::new();
        for name in names.iter().filter(|name| sheet.is_none_or(|wanted| wanted.eq_ignore_ascii_case(name))) {
            workbook.sheet.clone_from(name);
            found.push((name.clone(), workbook.find_header(columns)?));
        }
        let complete: Vec<_> =
            found.iter().filter(|(_, header)| header.missing(columns).is_empty()).collect();
        if let [(one, _), (other, _), ..] = complete.as_slice() {
            refuse!("the sheets {one:?} and {other:?} both have these columns; choose one with --sheet");
        }
        let best =
            complete.first().copied().or_else(|| found.iter().max_by_key(|(_, header)| header.matches()));
        let Some((sheet, header)) = best.cloned() else {
            refuse!("the workbook has no such sheet; it has: {}", names.join(", "));
        };
        Ok((Self { sheet, ..workbook }, header))
    }

    fn find_header(&mut self, columns: &[Column]) -> Result<Header> {
        let mut best = Header::new(1, &[], columns);
        self.visit(&mut |line, cells| {
            let header = Header::new(line, cells, columns);
            if header.matches() > best.matches() {
                best = header;
            }
            Ok(line <= MAX_TITLE_LINES as u64)
        })?;
        Ok(best)
    }

    pub fn visit(&mut self, visit: &mut Visit<'_>) -> Result<()> {
        let mut reader = match self.book.worksheet_cells_reader(&self.sheet) {
            Err(XlsxError::NotAWorksheet(_)) => return Ok(()),
            reader => reader.map_err(unreadable)?,
        };
        let (mut line, mut cells) = (0, Vec::new());
        while let Some(cell) = reader.next_cell_with_formula().map_err(unreadable)? {
            let (row, column) = cell.pos;
            if u64::from(row) + 1 != line {
                if !cells.is_empty() && !visit(line, &cells)? {
                    return Ok(());
                }
                (line, cells) = (u64::from(row) + 1, Vec::new());
            }
            let column = column as usize;
            if column >= MAX_COLUMNS {
                return Err(unreadable("a cell lies beyond the last column"));
            }
            cells.resize(cells.len().max(column + 1), Cell::Text(String::new()));
            cells[column] = match (&cell.value, cell.formula) {
                (DataRef::Empty, Some(formula)) => Cell::Broken(
                    format!("={formula}"),
                    "the formula has no saved result; save the workbook from a spreadsheet",
                ),
                (value, _) => converted(value),
            };
        }
        visit(line, &cells).map(drop)
    }
}

fn converted(value: &DataRef<'_>) -> Cell {
    let text = |text: &str| Cell::Text(text.replace("\r\n", "\n").replace('\0', ""));
    match value {
        DataRef::Empty => text(""),
        DataRef::String(string) | DataRef::DateTimeIso(string) | DataRef::DurationIso(string) => text(string),
        DataRef::SharedString(string) => text(string),
        DataRef::Bool(truth) => text(&truth.to_string()),
        DataRef::Int(whole) => Cell::Typed(whole.to_string()),
        DataRef::Error(error) => Cell::Broken(error.to_string(), "the cell's formula failed"),
        // A spreadsheet keeps 15 significant digits. Any beyond them are binary noise.
        DataRef::Float(number) => match Decimal::from_scientific(&format!("{number:.14e}")) {
            Ok(exact) if number.abs() < 1e15 => Cell::Typed(exact.normalize().to_string()),
            _ => Cell::Broken(number.to_string(), "a spreadsheet cannot hold this exactly; store it as text"),
        },
        DataRef::DateTime(moment) => {
            let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
            let date = NaiveDate::from_ymd_opt(year.into(), month.into(), day.into());
            match (
                date,
                NaiveTime::from_hms_milli_opt(hour.into(), minute.into(), second.into(), milli.into()),
            ) {
                (Some(date), Some(NaiveTime::MIN)) => Cell::Typed(date.to_string()),
                (Some(date), Some(time)) => Cell::Typed(date.and_time(time).to_string()),
                _ => Cell::Broken(moment.to_string(), "it is not a real date"),
            }
        }
    }
}
