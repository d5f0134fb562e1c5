//! A table for a terminal. The first rows decide the widths.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::{Heading, Record, Shape, Sink};

const MEASURED_ROWS: usize = 2000;

pub struct Aligned<'a> {
    headings: &'a [Heading],
    out: &'a mut dyn Write,
    pending: Vec<Vec<String>>,
    widths: Option<Vec<usize>>,
}

impl<'a> Aligned<'a> {
    pub fn new(headings: &'a [Heading], out: &'a mut dyn Write) -> Self {
        let names = headings.iter().map(|heading| heading.name.clone()).collect();
        Self { headings, out, pending: vec![names], widths: None }
    }

    fn write_pending(&mut self) -> io::Result<()> {
        let widths = self.widths.get_or_insert_with(|| {
            let widest =
                |column: usize| self.pending.iter().map(|row| row[column].width()).max().unwrap_or(0);
            let widths: Vec<_> = (0..self.headings.len()).map(widest).collect();
            self.pending.insert(1, widths.iter().map(|width| "-".repeat(*width)).collect());
            widths
        });
        for row in self.pending.drain(..) {
            let padded = row.iter().zip(widths.iter()).zip(self.headings).map(|((text, width), heading)| {
                let padding = " ".repeat(width.saturating_sub(text.width()));
                match heading.shape {
                    Shape::Decimal | Shape::Whole => padding + text,
                    _ => format!("{text}{padding}"),
                }
            });
            writeln!(self.out, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }
}

impl Sink for Aligned<'_> {
    fn write(&mut self, record: Record) -> io::Result<()> {
        // Control characters in users' text would steer the terminal.
        let harmless = |value: Option<String>| value.unwrap_or_default().replace(char::is_control, " ");
        self.pending.push(record.into_iter().map(harmless).collect());
        if self.pending.len() >= MEASURED_ROWS { self.write_pending() } else { Ok(()) }
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.write_pending()?;
        self.out.flush()
    }
}
