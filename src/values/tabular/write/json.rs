//! A JSON array of objects, one a line. Decimals are strings, so that no reader makes floats of them.

use std::io::{self, Write};

use serde_json::json;

use super::{Heading, Record, Shape, Sink};

pub struct Json<'a> {
    headings: &'a [Heading],
    out: &'a mut dyn Write,
    is_empty: bool,
}

impl<'a> Json<'a> {
    pub fn new(headings: &'a [Heading], out: &'a mut dyn Write) -> Self {
        Self { headings, out, is_empty: true }
    }
}

impl Sink for Json<'_> {
    fn write(&mut self, record: Record) -> io::Result<()> {
        let members =
            record.into_iter().zip(self.headings).map(|(value, heading)| match (value, heading.shape) {
                (Some(literal), Shape::Whole | Shape::Truth) => format!("{}: {literal}", json!(heading.name)),
                (value, _) => format!("{}: {}", json!(heading.name), json!(value)),
            });
        let before = if std::mem::take(&mut self.is_empty) { '[' } else { ',' };
        write!(self.out, "{before}\n  {{{}}}", members.collect::<Vec<_>>().join(", "))
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        writeln!(self.out, "{}", if self.is_empty { "[]" } else { "\n]" })?;
        self.out.flush()
    }
}
