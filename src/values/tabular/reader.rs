//! Reads a table twice: once to learn how it writes numbers and dates, and once for its rows.

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;

use encoding_rs::Encoding;

use super::column::Conventions;
use super::delimited::Delimited;
use super::header::{Header, Layout};
use super::mapping::{Mapping, assignment};
use super::money::{self, Currency};
use super::signs::Signs;
use super::workbook::Workbook;
use super::{Cell, Column, Fault, Faults, Kind, Value, Visit, totals};
use crate::values::error::{Result, refuse};
use crate::values::moment::{self, DateOrder};
use crate::values::number::{self, DecimalMark};
use crate::values::remedies::Remedies;
use crate::values::text_file;

pub const MAX_FILE_BYTES: u64 = 4 << 30;

const SURPLUS_CELL: &str = "the row has more cells than the header; quote a value that holds the separator";
const STILL_BILLED: &str =
    "this service would go on being billed; give its `cancelled_at`, or take the row out";
const BARRED_COLUMN: &str =
    "your role may not set this; empty the column, or ask an admin to import the file";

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
    /// Which heading holds a column, as in amount=Betrag. `A+B` joins two cells, and `A|B` takes B where A is empty.
    /// With two signs, as in city==Porto, every row gets that value
    #[arg(long = "column", value_name = "NAME=HEADING", value_parser = assignment)]
    pub columns: Vec<(String, String)>,
    /// Read another program's headings as suggested. That is remembered for files with the same headings
    #[arg(long)]
    pub accept_columns: bool,
    /// How earlier files were read, by the key of their headings.
    #[arg(skip)]
    pub remembered: HashMap<String, Mapping>,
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

enum Input {
    Delimited(Delimited, &'static Encoding),
    Workbook(Box<Workbook>),
}

pub struct Table {
    input: Input,
    header: Header,
    columns: &'static [Column],
    barred_columns: Vec<&'static str>,
    conventions: Conventions,
    row_count: u64,
    /// The lines of totals, and of payments that were never booked.
    left_out: Vec<u64>,
}

impl Input {
    fn open(file: File, columns: &[Column], options: &ReadOptions) -> Result<(Self, Header)> {
        match text_file::head(&file)?.as_slice() {
            [] => refuse!(BadFile, "the file is empty: it needs at least a header"),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                refuse!(BadFile, "an .xls or protected workbook; save it as .xlsx or CSV")
            }
            [0x1f, 0x8b, ..] => refuse!(BadFile, "the file is compressed with gzip; unpack it first"),
            [b'P', b'K', 3, 4, ..] => {
                let (workbook, header) = Workbook::open(file, options, columns)?;
                Ok((Self::Workbook(Box::new(workbook)), header))
            }
            _ => {
                let (text, encoding) = text_file::decode(&file, options.encoding, options.remedies())?;
                let (text, header) = Delimited::open(text, columns, options)?;
                Ok((Self::Delimited(text, encoding), header))
            }
        }
    }
}

impl Layout {
    /// How a file would be read, even if it lacks a column.
    pub fn of(file: File, columns: &[Column], options: &ReadOptions) -> Result<Self> {
        Input::open(file, columns, options).map(|(_, header)| header.layout(columns))
    }
}

impl Table {
    pub fn open(path: &Path, columns: &'static [Column], options: &ReadOptions) -> Result<Self> {
        Self::of(text_file::open(path, MAX_FILE_BYTES)?, columns, options)
    }

    pub fn of(file: File, columns: &'static [Column], options: &ReadOptions) -> Result<Self> {
        let (input, header) = Input::open(file, columns, options)?;
        header.check(columns, options)?;
        let (barred_columns, conventions) = (options.barred_columns.clone(), Conventions::default());
        let mut table =
            Self { input, header, columns, barred_columns, conventions, row_count: 0, left_out: Vec::new() };
        table.survey(options)?;
        Ok(table)
    }

    pub fn layout(&self) -> Layout {
        let mut layout = self.header.layout(self.columns);
        layout.mapping.date_order = self.conventions.date_order;
        layout.mapping.decimal_mark = self.conventions.decimal_mark;
        layout
    }

    pub fn has_column(&self, name: &str) -> bool {
        self.header.has(name, self.columns)
    }

    /// The lines of totals and of unbooked payments. They are known once the table is read.
    pub fn left_out(&self) -> &[u64] {
        &self.left_out
    }

    pub fn columns(&self) -> &'static [Column] {
        self.columns
    }

    pub fn row_count(&self) -> u64 {
        self.row_count
    }

    /// How the file was read, such as "the sheet March".
    pub fn origin(&self) -> String {
        match &self.input {
            Input::Workbook(workbook) => format!("the sheet {}", workbook.sheet),
            Input::Delimited(_, encoding) => format!("text in {}", encoding.name()),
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
        let is_delimited = matches!(self.input, Input::Delimited(..));
        let (signs, last_row) = (Signs::of(columns), self.row_count);
        let (mut faults, mut left_out, mut row) = (Faults::default(), Vec::new(), 0);
        self.visit_rows(&mut |line, cells| {
            let mut fault = |column: &str, text: &str, cause| {
                // A row that is shifted can put a password's hash in any column.
                let is_hash = ["$2a$", "$2b$", "$2y$", "$argon2"].iter().any(|start| text.starts_with(start));
                let value = if is_hash { "(not shown)" } else { text };
                faults.push(Fault { line, column: column.into(), value: value.into(), cause });
            };
            let text_at = |position: usize| cells.get(position).map_or("", Cell::text);
            let surplus = (header.width()..cells.len()).find(|at| is_delimited && !text_at(*at).is_empty());
            if let Some(surplus) = surplus {
                fault(&(surplus + 1).to_string(), text_at(surplus), SURPLUS_CELL.into());
                return Ok(!faults.is_full());
            }
            let mapped = Vec::from_iter(header.sources.iter().map(|source| source.cell(cells)));
            let texts = Vec::from_iter(mapped.iter().map(Cell::text));
            row += 1;
            let is_total = signs.is_some()
                && totals::is_total(columns, &texts, cells.iter().map(Cell::text), row == last_row);
            let is_unbooked = qualifiers
                .iter()
                .any(|(position, _, qualifier)| qualifier.leaves_row_out(text_at(*position)));
            if is_total || is_unbooked {
                left_out.push(line);
                return Ok(true);
            }

            let mut values = Vec::with_capacity(columns.len());
            for (column, cell) in columns.iter().zip(&mapped) {
                match column.read(cell, conventions, currency) {
                    Ok(Some(_)) if barred_columns.contains(&column.name) => {
                        fault(column.name, cell.text(), BARRED_COLUMN.into());
                    }
                    Ok(value) => values.push(value),
                    Err(cause) => fault(column.name, cell.text(), cause),
                }
            }
            let is_sound = values.len() == columns.len();
            let mut is_outgoing = false;
            if let Some(signs) = signs.filter(|_| is_sound) {
                match signs.apply(&mut values) {
                    Ok(amount) => is_outgoing = amount.is_sign_negative(),
                    Err(cause) => fault("amount", signs.amount_among(&texts), cause.into()),
                }
            }
            let has_end = || {
                columns
                    .iter()
                    .zip(&values)
                    .any(|(column, value)| column.name == "cancelled_at" && value.is_some())
            };
            for (position, name, qualifier) in &qualifiers {
                if is_sound && qualifier.needs_an_end(text_at(*position)) && !has_end() {
                    fault(name, text_at(*position), STILL_BILLED.into());
                }
                if let Some(cause) = qualifier.fault(text_at(*position), currency, is_outgoing) {
                    fault(name, text_at(*position), cause);
                }
            }
            if is_sound {
                take(Row { line, values })?;
            }
            Ok(!faults.is_full())
        })?;
        self.left_out = left_out;
        Ok(faults)
    }

    /// Learns how the file writes numbers and dates. A convention holds where some value shows it and none
    /// contradicts it.
    fn survey(&mut self, options: &ReadOptions) -> Result<()> {
        let placed: Vec<_> = self.columns.iter().zip(self.header.sources.clone()).collect();
        let (mut marks, mut orders, mut row_count) = (Vec::new(), Vec::new(), 0);
        self.visit_rows(&mut |_, cells| {
            row_count += 1;
            for (column, source) in placed.iter().filter(|(column, _)| column.kind.has_conventions()) {
                let cell @ Cell::Text(_) = source.cell(cells) else { continue };
                match column.kind {
                    _ if column.is_money => note(
                        &mut marks,
                        number::evident_mark(&money::split(&column.with_plain_sign(cell.text())).0),
                    ),
                    Kind::Moment => note(&mut orders, moment::evident_order(cell.text())),
                    _ => note(&mut marks, number::evident_mark(cell.text())),
                }
            }
            Ok(true)
        })?;
        let has_commas_between = matches!(&self.input, Input::Delimited(text, _) if text.delimiter == b',');
        self.row_count = row_count;
        // What a file shows counts for more than what an earlier one did.
        let earlier = self.header.remembered.clone().unwrap_or_default();
        let decimal_mark =
            options.decimal_mark.or(only(&marks)).or(earlier.decimal_mark.filter(|_| marks.is_empty()));
        self.conventions = Conventions {
            decimal_mark,
            date_order: options
                .date_order
                .or(only(&orders))
                .or(earlier.date_order.filter(|_| orders.is_empty())),
            trusts_points: has_commas_between && marks.is_empty() && decimal_mark.is_none(),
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
        match &mut self.input {
            Input::Delimited(text, _) => text.visit(&mut below_header),
            Input::Workbook(workbook) => workbook.visit(&mut below_header),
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
