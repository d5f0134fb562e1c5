use chrono::NaiveDate;
use clap::{Args, Subcommand, ValueEnum};

use super::context::{Context, date, output, print_table};
use crate::domain::{ledger, month_end, reports};
use crate::values::error::Result;
use crate::values::period::Month;
use crate::values::tabular::write::{Format, Shape};
use crate::workflows::month_archive;

/// List invoices, clients, balances or any other report. With no name, list the reports
#[derive(Args)]
pub struct Report {
    /// Such as invoices or invoice_lines
    name: Option<String>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// As it stood at the end of this day. For the trial balance, receivables, balances, statements, VAT and the like
    #[arg(long, value_name = "DATE", value_parser = date, requires = "name")]
    as_of: Option<NaiveDate>,
}

impl Report {
    pub fn run(self, context: &Context) -> Result<()> {
        context.with_replica(|connection| match &self.name {
            Some(name) => reports::as_of(connection, name, self.as_of)?.write(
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

#[derive(Subcommand)]
pub enum Export {
    /// The ledger
    Journal {
        #[arg(long, value_enum, default_value = "hledger")]
        format: JournalFormat,
    },
    /// All charges, as FOCUS 1.2 CSV
    Focus,
    /// A ZIP with a month's PDFs and XML, their index, the journal, VAT, receivables and the trial balance
    Month {
        /// Such as 2026-03
        month: Month,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum JournalFormat {
    Hledger,
    /// Under your own account numbers, with sales and VAT split by tax treatment
    Csv,
}

impl Export {
    pub fn run(self, context: &Context) -> Result<()> {
        let (out, now) = (&mut output(matches!(self, Self::Month { .. }))?, context.now());
        let report = match self {
            Self::Journal { format: JournalFormat::Hledger } => {
                return context.with_replica(|connection| ledger::journal::write(connection, out));
            }
            Self::Journal { format: JournalFormat::Csv } => "accounting_journal",
            Self::Focus => "focus",
            Self::Month { month } => {
                return context.with_database(|connection| {
                    month_end::require_begun(connection, month, now)?;
                    month_archive::write(connection, &context.setup()?, month, now, out)
                });
            }
        };
        context.with_replica(|connection| {
            reports::find(connection, report)?.write(connection, Format::Csv, now, out)
        })
    }
}
