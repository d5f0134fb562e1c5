use std::io::Write;

use clap::Args;

use super::context::{Context, output};
use crate::domain::invoices::files::FileFormat;
use crate::domain::{clients, invoices};
use crate::values::error::{During, Result};
use crate::workflows::documents;

/// Write an invoice or credit note to standard output
#[derive(Args)]
pub struct Invoice {
    number: String,
    #[arg(long, value_enum, default_value = "json")]
    format: FileFormat,
}

impl Invoice {
    pub fn run(self, context: &Context) -> Result<()> {
        let (out, setup) = (output(self.format == FileFormat::Pdf)?, context.setup()?);
        let content = context.with_database(|connection| {
            let client_id = invoices::owner(connection, &self.number)?;
            documents::file(connection, &setup, client_id, &self.number, self.format)
        })?;
        write(out, &content)
    }
}

/// Write a PDF to standard output that shows how the next invoice would look. Nothing is issued
#[derive(Args)]
pub struct SampleInvoice {
    /// With this client's details and language, in place of made-up ones
    #[arg(long)]
    client: Option<String>,
}

impl SampleInvoice {
    pub fn run(self, context: &Context) -> Result<()> {
        let (out, setup) = (output(true)?, context.setup()?);
        let content = context.with_database(|connection| {
            let client = self.client.map(|name| clients::find(connection, &name)).transpose()?;
            documents::sample(connection, &setup, client.map(|client| client.id), context.now())
        })?;
        write(out, &content)
    }
}

fn write(mut out: impl Write, content: &[u8]) -> Result<()> {
    out.write_all(content).and_then(|()| out.flush()).during("cannot write the document")
}
