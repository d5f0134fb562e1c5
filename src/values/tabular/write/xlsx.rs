//! An .xlsx workbook with typed cells. Rows past a sheet's limit go on further sheets.

use std::io::{self, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use super::{Heading, Record, Shape, Sink};

const ROWS_PER_SHEET: u32 = 1_048_576;
/// A cell's number is binary by the file format, and gives back this many digits unchanged.
const EXACT_DIGITS: usize = 15;

pub struct Xlsx<'a> {
    headings: &'a [Heading],
    out: &'a mut (dyn Write + Send),
    book: Workbook,
    next_row: u32,
}

impl<'a> Xlsx<'a> {
    pub fn new(headings: &'a [Heading], out: &'a mut (dyn Write + Send)) -> Self {
        Self { headings, out, book: Workbook::new(), next_row: 0 }
    }

    fn sheet_with_room(&mut self) -> Result<&mut Worksheet, XlsxError> {
        if self.next_row.is_multiple_of(ROWS_PER_SHEET) {
            let sheet = self.book.add_worksheet_with_constant_memory()?;
            sheet.set_freeze_panes(1, 0)?;
            for (column, heading) in (0..).zip(self.headings) {
                sheet.set_column_width(column, if heading.shape == Shape::Text { 26 } else { 14 })?;
                sheet.write_string_with_format(0, column, &heading.name, &Format::new().set_bold())?;
            }
            self.next_row = 1;
        }
        let last = self.book.worksheets().len() - 1;
        self.book.worksheet_from_index(last)
    }

    fn write_row(&mut self, record: Record) -> Result<(), XlsxError> {
        // A new sheet resets `next_row`, so room is made before that is read.
        self.sheet_with_room()?;
        let (headings, row) = (self.headings, self.next_row);
        let sheet = self.sheet_with_room()?;
        for ((column, heading), value) in (0..).zip(headings).zip(record) {
            let Some(text) = value else { continue };
            let is_exact = text.bytes().filter(u8::is_ascii_digit).count() <= EXACT_DIGITS;
            match (heading.shape, text.parse::<f64>()) {
                (Shape::Decimal | Shape::Whole, Ok(number)) if is_exact => {
                    let decimals = text.split_once('.').map_or(0, |(_, fraction)| fraction.len());
                    let pattern = format!("0.{}", "0".repeat(decimals));
                    let format = Format::new().set_num_format(pattern.trim_end_matches('.'));
                    sheet.write_number_with_format(row, column, number, &format)
                }
                (Shape::Date, _) => {
                    let date = ExcelDateTime::parse_from_str(&text)?;
                    sheet.write_datetime_with_format(
                        row,
                        column,
                        date,
                        &Format::new().set_num_format("yyyy-mm-dd"),
                    )
                }
                (Shape::Truth, ..) => sheet.write_boolean(row, column, text == "true"),
                _ => sheet.write_string(row, column, text),
            }?;
        }
        self.next_row += 1;
        Ok(())
    }
}

impl Sink for Xlsx<'_> {
    fn write(&mut self, record: Record) -> io::Result<()> {
        self.write_row(record).map_err(io::Error::other)
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        if self.next_row == 0 {
            self.sheet_with_room().map_err(io::Error::other)?;
        }
        self.book.save_to_writer(&mut self.out).map_err(io::Error::other)?;
        self.out.flush()
    }
}
