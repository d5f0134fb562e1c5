use clap::{Args, ValueEnum};

use super::context::{Context, output, print_table};
use crate::domain::{ledger, reports};
use crate::values::error::Result;
use crate::values::tabular::write::{Format, Shape};

/// Print one of the `reports` views, or list them
#[derive(Args)]
pub struct Report {
    /// Such as invoices or invoice_lines
    name: Option<String>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Report {
    pub fn run(self, context: &Context) -> Result<()> {
        context.with_replica(|connection| match &self.name {
            Some(name) => reports::find(connection, name)?.write(
                connection,
                self.format,
                context.now(),
                &mut output(self.format == Format::Xlsx)?,
            ),
            None => print_table(
                self.format,
                &[("name", Shape::Text), ("description", Shape::Text)],
                reports::list(connection)?
                    .into_iter()
                    .map(|report| vec![Some(report.name), report.description]),
            ),
        })
    }
}

/// Write the books to standard output, for another program
#[derive(Args)]
pub struct Export {
    kind: ExportKind,
}

#[derive(Clone, Copy, ValueEnum)]
enum ExportKind {
    /// The ledger, as an hledger journal
    Journal,
    /// All charges, as FOCUS 1.2 CSV
    Focus,
}

impl Export {
    pub fn run(self, context: &Context) -> Result<()> {
        let out = &mut output(false)?;
        context.with_replica(|connection| match self.kind {
            ExportKind::Journal => ledger::journal::write(connection, out),
            ExportKind::Focus => {
                reports::find(connection, "focus")?.write(connection, Format::Csv, context.now(), out)
            }
        })
    }
}
