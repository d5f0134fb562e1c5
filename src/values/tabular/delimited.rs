//! Rows of a text file whose cells are separated by commas, semicolons, tabs or bars.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::fs::FileExt;

use csv::StringRecord;

use super::header::{Header, MAX_TITLE_LINES};
use super::{Cell, Column, MAX_ROW_BYTES, ReadOptions, Visit};
use crate::values::error::{During, Result, refuse};
use crate::values::text_file;

pub struct Delimited {
    text: File,
    pub delimiter: u8,
    header_offset: u64,
    header_line: u64,
}

fn csv_reader<R: Read>(delimiter: u8, source: R) -> csv::Reader<R> {
    csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(source)
}

fn cells(record: &StringRecord) -> Vec<Cell> {
    let unquoted = |field: &str| {
        // After a stray space, the parser takes a cell's quotes for part of its text.
        let padded = field.strip_prefix(' ').map(str::trim);
        match padded.and_then(|text| text.strip_prefix('"')?.strip_suffix('"')) {
            Some(inner) => inner.replace("\"\"", "\""),
            None => field.to_owned(),
        }
    };
    record.iter().map(|field| Cell::Text(unquoted(field))).collect()
}

impl Delimited {
    /// Tries every delimiter on each of the first lines, and keeps the best header.
    pub fn open(text: File, columns: &[Column], options: &ReadOptions) -> Result<(Self, Header)> {
        let head = text_file::head(&text)?;
        let mut best = (Header::new(1, &[], columns, options), b',', 0);
        let mut offset = 0;
        for (line, bytes) in (1..).zip(head.split_inclusive(|byte| *byte == b'\n')).take(MAX_TITLE_LINES + 1)
        {
            for delimiter in *b",;\t|" {
                let first_record = csv_reader(delimiter, &head[offset..]).into_records().next();
                if let Some(Ok(record)) = first_record.filter(|_| bytes != b"\n") {
                    let header = Header::new(line, &cells(&record), columns, options);
                    if header.fit(columns) > best.0.fit(columns) {
                        best = (header, delimiter, offset);
                    }
                }
            }
            offset += bytes.len();
        }
        let (header, delimiter, offset) = best;
        Ok((Self { text, delimiter, header_offset: offset as u64, header_line: header.line }, header))
    }

    /// Visits the header and every row below it.
    pub fn visit(&self, visit: &mut Visit<'_>) -> Result<()> {
        let reading = "cannot read the file";
        (&self.text).seek(SeekFrom::Start(self.header_offset)).during(reading)?;
        let mut reader = csv_reader(self.delimiter, (&self.text).take(0));
        let (mut record, mut header_width) = (StringRecord::new(), None);
        let length = self.text.metadata().during(reading)?.len();
        loop {
            reader.get_mut().set_limit(MAX_ROW_BYTES);
            let start = reader.position().byte();
            let outcome = reader.read_record(&mut record);
            let breaks_inside = record.as_slice().matches('\n').count() as u64;
            // Counted back from the row's end, since its start is before any empty lines.
            let line = (self.header_line + reader.position().line()).saturating_sub(2 + breaks_inside);
            if reader.get_ref().limit() == 0 {
                refuse!(
                    BadFile,
                    "line {}: a row is over the limit of 1 MiB, or a quote is never closed",
                    line + 1
                );
            }
            if !outcome.map_err(io::Error::from).during(reading)? {
                return Ok(());
            }
            let end = self.header_offset + reader.position().byte();
            let width = *header_width.get_or_insert(record.len());
            if breaks_inside > 0 {
                let mut raw = vec![0; (reader.position().byte() - start) as usize];
                self.text.read_exact_at(&mut raw, self.header_offset + start).during(reading)?;
                if !quotes_are_paired(&raw, self.delimiter) || is_several_rows(&raw, self.delimiter, width) {
                    let empty_lines = raw.iter().take_while(|byte| **byte == b'\n').count() as u64;
                    let first_line =
                        self.header_line + record.position().map_or(0, |at| at.line() - 1) + empty_lines;
                    refuse!(
                        BadFile,
                        "line {first_line}: a quote is never closed, and swallows the rows below it"
                    );
                }
            }
            if record.iter().any(|field| field.starts_with(" \"") && field.matches('"').count() == 1) {
                refuse!(
                    BadFile,
                    "line {line}: a quoted cell has a space before it, which splits it; remove the space"
                );
            }
            // Only a last row with no line end of its own reaches the one that decoding adds.
            if end == length && record.len() < width && !record.as_slice().trim().is_empty() {
                refuse!(
                    BadFile,
                    "line {line}: the last row has too few cells and no line end; was the file cut off?"
                );
            }
            if !visit(line, &cells(&record))? {
                return Ok(());
            }
        }
    }
}

/// The CSV parser forgives a stray quote, which can hide whole rows inside one cell.
fn quotes_are_paired(row: &[u8], delimiter: u8) -> bool {
    let ends_cell = |byte: u8| byte == delimiter || byte == b'\n';
    let (mut is_quoted, mut at_cell_start) = (false, true);
    let mut bytes = row.iter().copied().peekable();
    while let Some(byte) = bytes.next() {
        if byte == b'"' && is_quoted {
            match bytes.peek() {
                Some(b'"') => drop(bytes.next()),
                Some(next) if !ends_cell(*next) && *next != b' ' => return false,
                _ => is_quoted = false,
            }
        } else if byte == b'"' && at_cell_start {
            is_quoted = true;
        }
        at_cell_start = !is_quoted && ends_cell(byte);
    }
    !is_quoted
}

/// Two stray quotes pair up. The row that they make starts and ends with a line that is a whole row.
fn is_several_rows(row: &[u8], delimiter: u8, width: usize) -> bool {
    let is_whole_row = |line: &[u8]| line.iter().filter(|byte| **byte == delimiter).count() + 1 >= width;
    let mut lines = row.trim_ascii().split(|byte| *byte == b'\n');
    lines.next().is_some_and(is_whole_row) && lines.next_back().is_some_and(is_whole_row)
}
