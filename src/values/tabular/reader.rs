//! Reads a table twice: once to learn how it writes numbers and dates, and once for its rows.

use std::path::Path;

use encoding_rs::Encoding;

use super::column::Conventions;
use super::delimited::Delimited;
use super::header::Header;
use super::money::{self, Currency};
use super::workbook::Workbook;
use super::{Cell, Column, Fault, Faults, Kind, Value, Visit};
use crate::values::error::{Result, refuse};
use crate::values::moment::{self, DateOrder};
use crate::values::number::{self, DecimalMark};
use crate::values::remedies::Remedies;
use crate::values::text_file;

pub const MAX_FILE_BYTES: u64 = 4 << 30;

/// Settles what a file cannot settle by itself.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct ReadOptions {
    /// How to read a date such as 01/02/2026, where no other date in the file shows it
    #[arg(long = "dates", value_name = "ORDER")]
    pub date_order: Option<DateOrder>,
    /// How to read a number such as 1,234, where no other number in the file shows it
    #[arg(long = "decimal", value_name = "MARK")]
    pub decimal_mark: Option<DecimalMark>,
    /// The encoding of a file that is not clearly UTF-8, UTF-16 or Windows-1252, such as windows-1250
    #[arg(long, value_name = "NAME", value_parser = encoding_named)]
    pub encoding: Option<&'static Encoding>,
    /// The sheet to read, where several in a workbook have the columns
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// Columns in which the file's sender may not give a value.
    #[arg(skip)]
    pub barred_columns: Vec<&'static str>,
    /// The server reads it beside its other work, so a workbook has lower limits.
    #[arg(skip)]
    pub is_upload: bool,
}

impl ReadOptions {
    pub fn remedies(&self) -> Remedies {
        if self.is_upload { Remedies::BY_CHOICE } else { Remedies::BY_FLAG }
    }
}

pub fn encoding_named(name: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(name.as_bytes()).ok_or("no encoding has this name")
}

/// One value for each column, in the order that they were asked for.
#[derive(Debug, PartialEq)]
pub struct Row {
    pub line: u64,
    pub values: Vec<Option<Value>>,
}

enum Source {
    Delimited(Delimited, &'static Encoding),
    Workbook(Box<Workbook>),
}

pub struct Table {
    source: Source,
    header: Header,
    columns: &'static [Column],
    barred_columns: Vec<&'static str>,
    conventions: Conventions,
    row_count: u64,
}

impl Table {
    pub fn open(path: &Path, columns: &'static [Column], options: &ReadOptions) -> Result<Self> {
        let file = text_file::open(path, MAX_FILE_BYTES)?;
        let (source, header) = match text_file::head(&file)?.as_slice() {
            [] => refuse!(BadFile, "the file is empty: it needs at least a header"),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                refuse!(BadFile, "an .xls or protected workbook; save it as .xlsx or CSV")
            }
            [0x1f, 0x8b, ..] => refuse!(BadFile, "the file is compressed with gzip; unpack it first"),
            [b'P', b'K', 3, 4, ..] => {
                let (workbook, header) = Workbook::open(file, options, columns)?;
                (Source::Workbook(Box::new(workbook)), header)
            }
            _ => {
                let (text, encoding) = text_file::decode(&file, options.encoding, options.remedies())?;
                let (text, header) = Delimited::open(text, columns)?;
                (Source::Delimited(text, encoding), header)
            }
        };
        header.check(columns)?;
        let (barred_columns, conventions) = (options.barred_columns.clone(), Conventions::default());
        let mut table = Self { source, header, columns, barred_columns, conventions, row_count: 0 };
        table.survey(options)?;
        Ok(table)
    }

    pub fn columns(&self) -> &'static [Column] {
        self.columns
    }

    pub fn row_count(&self) -> u64 {
        self.row_count
    }

    /// How the file was read, such as "the sheet March".
    pub fn origin(&self) -> String {
        match &self.source {
            Source::Workbook(workbook) => format!("the sheet {}", workbook.sheet),
            Source::Delimited(_, encoding) => format!("text in {}", encoding.name()),
        }
    }

    pub fn ignored_columns(&self) -> Vec<&str> {
        self.header.ignored(self.columns)
    }

    /// Hands each sound row to `take`, and gives the faults of the others.
    pub fn read(
        &mut self,
        currency: Option<&Currency>,
        mut take: impl FnMut(Row) -> Result<()>,
    ) -> Result<Faults> {
        let (columns, conventions, header) = (self.columns, self.conventions, self.header.clone());
        header.check_currency(columns, currency)?;
        let barred_columns = self.barred_columns.clone();
        let qualifiers = header.qualifiers(columns);
        let is_delimited = matches!(self.source, Source::Delimited(..));
        let (empty, mut faults) = (Cell::Text(String::new()), Faults::default());
        self.visit_rows(&mut |line, cells| {
            let mut fault = |column: &str, cell: &Cell, cause| {
                // A row that is shifted can put a password's hash in any column.
                let is_hash =
                    ["$2a$", "$2b$", "$2y$", "$argon2"].iter().any(|start| cell.text().starts_with(start));
                let value = if is_hash { "(not shown)" } else { cell.text() };
                faults.push(Fault { line, column: column.into(), value: value.into(), cause });
            };
            let surplus =
                cells.iter().enumerate().skip(header.width()).find(|(_, cell)| !cell.text().is_empty());
            if let Some((index, cell)) = surplus.filter(|_| is_delimited) {
                let cause = "the row has more cells than the header; quote a value that holds the separator";
                fault(&(index + 1).to_string(), cell, cause.into());
                return Ok(!faults.is_full());
            }
            for (position, name, qualifier) in &qualifiers {
                let cell = cells.get(*position).unwrap_or(&empty);
                if let Some(cause) = qualifier.fault(cell.text(), currency) {
                    fault(name, cell, cause);
                }
            }
            let mut values = Vec::with_capacity(columns.len());
            for (column, position) in columns.iter().zip(&header.positions) {
                let cell = position.and_then(|position| cells.get(position)).unwrap_or(&empty);
                match column.read(cell, conventions, currency) {
                    Ok(Some(_)) if barred_columns.contains(&column.name) => {
                        let cause = "your role may not set this; empty the column, or ask an admin to import the file";
                        fault(column.name, cell, cause.into());
                    }
                    Ok(value) => values.push(value),
                    Err(cause) => fault(column.name, cell, cause),
                }
            }
            if values.len() == columns.len() {
                take(Row { line, values })?;
            }
            Ok(!faults.is_full())
        })?;
        Ok(faults)
    }

    /// A convention is settled where some value shows it and none contradicts it.
    fn survey(&mut self, options: &ReadOptions) -> Result<()> {
        let placed: Vec<_> = self.columns.iter().zip(self.header.positions.clone()).collect();
        let (mut marks, mut orders, mut row_count) = (Vec::new(), Vec::new(), 0);
        self.visit_rows(&mut |_, cells| {
            row_count += 1;
            for (column, position) in &placed {
                let Some(cell @ Cell::Text(_)) = position.and_then(|position| cells.get(position)) else {
                    continue;
                };
                match column.kind {
                    _ if column.is_money => {
                        note(&mut marks, number::evident_mark(&money::split(cell.text()).0))
                    }
                    Kind::Whole { .. } | Kind::Decimal { .. } | Kind::Balance => {
                        note(&mut marks, number::evident_mark(cell.text()))
                    }
                    Kind::Moment => note(&mut orders, moment::evident_order(cell.text())),
                    _ => {}
                }
            }
            Ok(true)
        })?;
        let has_commas_between = matches!(&self.source, Source::Delimited(text, _) if text.delimiter == b',');
        self.row_count = row_count;
        self.conventions = Conventions {
            decimal_mark: options.decimal_mark.or(only(&marks)),
            date_order: options.date_order.or(only(&orders)),
            trusts_points: has_commas_between && marks.is_empty() && options.decimal_mark.is_none(),
            remedies: options.remedies(),
        };
        Ok(())
    }

    fn visit_rows(&mut self, visit: &mut Visit<'_>) -> Result<()> {
        let header = &self.header;
        let mut below_header = |line, cells: &[Cell]| {
            let is_blank = cells.iter().all(|cell| cell.text().is_empty());
            if line <= header.line || is_blank || header.is_repeated_by(cells) {
                Ok(true)
            } else {
                visit(line, cells)
            }
        };
        match &mut self.source {
            Source::Delimited(text, _) => text.visit(&mut below_header),
            Source::Workbook(workbook) => workbook.visit(&mut below_header),
        }
    }
}

fn note<T: PartialEq>(seen: &mut Vec<T>, evidence: Option<T>) {
    if let Some(evidence) = evidence.filter(|evidence| !seen.contains(evidence)) {
        seen.push(evidence);
    }
}

fn only<T: Copy>(seen: &[T]) -> Option<T> {
    seen.first().copied().filter(|_| seen.len() == 1)
}
