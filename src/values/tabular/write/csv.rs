//! CSV in UTF-8. Text that a spreadsheet would run as a formula gets a leading apostrophe.

use std::io::{self, Write};

use super::{Heading, Record, Shape, Sink};

pub struct Csv<'a> {
    headings: &'a [Heading],
    writer: csv::Writer<&'a mut dyn Write>,
}

/// Keeps the kind of an I/O error, by which a closed pipe is recognised.
fn io_error(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => error.into(),
    }
}

impl<'a> Csv<'a> {
    pub fn new(headings: &'a [Heading], out: &'a mut dyn Write) -> io::Result<Self> {
        let mut writer = csv::Writer::from_writer(out);
        writer.write_record(headings.iter().map(|heading| &heading.name)).map_err(io_error)?;
        Ok(Self { headings, writer })
    }
}

impl Sink for Csv<'_> {
    fn write(&mut self, record: Record) -> io::Result<()> {
        let cells = record.into_iter().zip(self.headings).map(|(value, heading)| {
            let text = value.unwrap_or_default();
            let could_run =
                heading.shape == Shape::Text && text.starts_with(['=', '+', '-', '@', '\t', '\r']);
            if could_run { format!("'{text}") } else { text }
        });
        self.writer.write_record(cells).map_err(io_error)
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.writer.flush()
    }
}
