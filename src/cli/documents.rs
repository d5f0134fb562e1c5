use std::io::Write;

use clap::Args;

use super::context::{Context, output};
use crate::domain::invoices;
use crate::domain::invoices::files::{self, FileFormat};
use crate::values::error::{During, Result};

/// Write an invoice or credit note to standard output
#[derive(Args)]
pub struct Invoice {
    number: String,
    #[arg(long, value_enum, default_value = "json")]
    format: FileFormat,
}

impl Invoice {
    pub fn run(self, context: &Context) -> Result<()> {
        let mut out = output(self.format == FileFormat::Pdf)?;
        let content = context.with_database(|connection| {
            let client_id = invoices::owner(connection, &self.number)?;
            files::file(connection, client_id, &self.number, self.format)
        })?;
        out.write_all(&content).and_then(|()| out.flush()).during("cannot write the document")
    }
}
