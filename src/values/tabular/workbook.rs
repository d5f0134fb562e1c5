//! Rows of an .xlsx workbook.

use std::fs::File;
use std::io::{self, BufReader, Read};

use calamine::{DataRef, DataType, Reader, Xlsx, XlsxError};
use chrono::{NaiveDate, NaiveTime};
use rust_decimal::Decimal;

use super::header::{Header, MAX_TITLE_LINES};
use super::{Cell, Column, MAX_FILE_BYTES, MAX_ROW_BYTES, ReadOptions, Visit};
use crate::values::error::{Error, Result, refusal, refuse};

const MAX_COLUMNS: usize = 16_384;

/// A small workbook can unpack to a great deal, so each of these is bounded, in bytes.
#[derive(Clone, Copy)]
struct Limits {
    unpacked: u64,
    /// Sheets are streamed. The other parts, such as the shared strings, take several times their size in memory.
    outside_sheets: u64,
    /// A sheet as CSV would hold it, since many cells can repeat one long string.
    as_text: u64,
}

const OWN_FILE: Limits = Limits { unpacked: 512 << 20, outside_sheets: 512 << 20, as_text: MAX_FILE_BYTES };
const UPLOAD: Limits = Limits { unpacked: 32 << 20, outside_sheets: 4 << 20, as_text: 32 << 20 };

pub struct Workbook {
    book: Xlsx<BufReader<File>>,
    pub sheet: String,
    limits: Limits,
}

fn over_limit(bytes: u64, measure: &str) -> Error {
    refusal!(BadFile, "the workbook is over the limit of {} MiB {measure}; save it as CSV", bytes >> 20)
}

/// Gives the size of the largest part.
fn check_size(file: &File, limits: Limits) -> Result<u64> {
    let mut archive = zip::ZipArchive::new(file).map_err(unreadable)?;
    let (mut unpacked, mut outside_sheets, mut largest) = (0_u64, 0_u64, 0);
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        let size = part.size();
        (unpacked, largest) = (unpacked.saturating_add(size), largest.max(size));
        if !part.name_raw().starts_with(b"xl/worksheets/sheet") {
            outside_sheets = outside_sheets.saturating_add(size);
        }
        if unpacked > limits.unpacked {
            return Err(over_limit(limits.unpacked, "unpacked"));
        } else if outside_sheets > limits.outside_sheets {
            return Err(over_limit(limits.outside_sheets, "of shared text, styles and pictures"));
        } else if io::copy(&mut part.take(size + 1), &mut io::sink()).map_err(unreadable)? > size {
            return Err(unreadable("a part is larger than it says"));
        }
    }
    Ok(largest)
}

fn unreadable(cause: impl std::fmt::Display) -> Error {
    refusal!(BadFile, "the file is not a readable .xlsx workbook: {cause}")
}

impl Workbook {
    /// Uses the named sheet, or the only one that has the columns.
    pub fn open(file: File, options: &ReadOptions, columns: &[Column]) -> Result<(Self, Header)> {
        let (sheet, limits) = (options.sheet.as_deref(), if options.is_upload { UPLOAD } else { OWN_FILE });
        let remedy = options.remedies().sheet;
        let largest_part = check_size(&file, limits)?;
        let book = Xlsx::new(BufReader::new(file)).map_err(unreadable)?;
        let names = book.sheet_names();
        let mut workbook = Self { book, sheet: String::new(), limits };

        let is_wanted = |name: &&String| sheet.is_none_or(|wanted| wanted.eq_ignore_ascii_case(name));
        // A workbook can list its largest part as any number of sheets, and each would be searched.
        if names.iter().filter(is_wanted).count() as u64 * largest_part > 2 * limits.unpacked {
            refuse!(BadFile, "the workbook has too many sheets of this size to search; {remedy}");
        }
        let mut found = Vec::new();
        for name in names.iter().filter(is_wanted) {
            workbook.sheet.clone_from(name);
            found.push((name.clone(), workbook.find_header(columns, options)?));
        }
        let complete: Vec<_> =
            found.iter().filter(|(_, header)| header.missing(columns).is_empty()).collect();
        if let [(one, _), (other, _), ..] = complete.as_slice() {
            refuse!(BadFile, "the sheets {one:?} and {other:?} both have these columns; {remedy}");
        }
        let best =
            complete.first().copied().or_else(|| found.iter().max_by_key(|(_, header)| header.fit(columns)));
        let Some((sheet, header)) = best.cloned() else {
            refuse!(BadFile, "the workbook has no such sheet; it has: {}", names.join(", "));
        };
        Ok((Self { sheet, ..workbook }, header))
    }

    fn find_header(&mut self, columns: &[Column], options: &ReadOptions) -> Result<Header> {
        let mut best = Header::new(1, &[], columns, options);
        self.visit(&mut |line, cells| {
            let header = Header::new(line, cells, columns, options);
            if header.fit(columns) > best.fit(columns) {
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
        let (mut sheet_bytes, mut row_start) = (0, 0);
        while let Some(cell) = reader.next_cell_with_formula().map_err(unreadable)? {
            let (row, column) = cell.pos;
            if u64::from(row) + 1 != line {
                if !cells.is_empty() && !visit(line, &cells)? {
                    return Ok(());
                }
                (line, cells, row_start) = (u64::from(row) + 1, Vec::new(), sheet_bytes);
            }
            let column = column as usize;
            if column >= MAX_COLUMNS {
                return Err(unreadable("a cell lies beyond the last column"));
            }
            let separators = (column + 1).saturating_sub(cells.len());
            sheet_bytes += (separators + cell.value.get_string().map_or(0, str::len)) as u64;
            if sheet_bytes - row_start > MAX_ROW_BYTES {
                refuse!(BadFile, "line {line}: the row is over the limit of {} MiB", MAX_ROW_BYTES >> 20);
            } else if sheet_bytes > self.limits.as_text {
                return Err(over_limit(self.limits.as_text, "of text"));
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
