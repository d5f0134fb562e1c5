//! Writes rows as an aligned table, CSV, JSON or XLSX, without holding them all in memory.

mod aligned;
mod csv;
mod json;
mod xlsx;

use std::io::{self, Write};

use crate::values::error::{During, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Csv,
    Json,
    Xlsx,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Text,
    Decimal,
    Whole,
    Truth,
    Date,
}

#[derive(Clone, Debug)]
pub struct Heading {
    pub name: String,
    pub shape: Shape,
}

/// Values in PostgreSQL's plain text form.
pub type Record = Vec<Option<String>>;

trait Sink {
    fn write(&mut self, record: Record) -> io::Result<()>;
    fn finish(self: Box<Self>) -> io::Result<()>;
}

pub fn write_table(
    format: Format,
    headings: &[Heading],
    records: impl IntoIterator<Item = Result<Record>>,
    out: &mut (dyn Write + Send),
) -> Result<()> {
    let writing = "cannot write the output";
    let mut sink: Box<dyn Sink> = match format {
        Format::Table => Box::new(aligned::Aligned::new(headings, out)),
        Format::Csv => Box::new(csv::Csv::new(headings, out).during(writing)?),
        Format::Json => Box::new(json::Json::new(headings, out)),
        Format::Xlsx => Box::new(xlsx::Xlsx::new(headings, out)),
    };
    for record in records {
        sink.write(record?).during(writing)?;
    }
    sink.finish().during(writing)
}

pub fn headings(columns: &[(&str, Shape)]) -> Vec<Heading> {
    columns.iter().map(|(name, shape)| Heading { name: (*name).to_owned(), shape: *shape }).collect()
}
