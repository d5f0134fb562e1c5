use std::io::Write;

use clap::Args;
use rust_decimal::Decimal;

use super::context::{Context, number_of, output, some_text};
use crate::domain::invoices::by_staff::{self, Credited};
use crate::domain::invoices::files::{self, FileFormat};
use crate::domain::payments::AMOUNT;
use crate::domain::{clients, invoices};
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

/// Issue a credit note against an invoice, and print its number
///
/// It keeps the invoice's VAT rates, and can never exceed what is left of it.
#[derive(Args)]
#[command(group = clap::ArgGroup::new("what").required(true))]
pub struct Credit {
    number: String,
    /// The amount to credit, VAT included
    #[arg(long, value_name = "GROSS", value_parser = number_of(AMOUNT), group = "what", allow_negative_numbers = true)]
    amount: Option<Decimal>,
    /// Credit the line at this position
    #[arg(long, value_name = "N", group = "what")]
    line: Option<i32>,
    /// Credit all that is left
    #[arg(long, group = "what")]
    all: bool,
    /// The client sees it on the credit note
    #[arg(long, value_name = "TEXT", value_parser = some_text)]
    reason: String,
}

impl Credit {
    pub fn run(self, context: &Context) -> Result<()> {
        let what = self
            .amount
            .map(Credited::Gross)
            .or(self.line.map(Credited::Line))
            .unwrap_or(Credited::AllThatIsLeft);
        let number = context.with_database(|connection| {
            by_staff::credit(connection, &self.number, what, &self.reason, context.now())
        })?;
        println!("{number}");
        Ok(())
    }
}

/// Invoice a one-off charge now, and print the invoice's number
#[derive(Args)]
pub struct Charge {
    email: String,
    /// Before VAT
    #[arg(long, value_name = "NET", value_parser = number_of(AMOUNT))]
    amount: Decimal,
    #[arg(long, value_name = "TEXT", value_parser = some_text)]
    description: String,
}

impl Charge {
    pub fn run(self, context: &Context) -> Result<()> {
        let number = context.with_database(|connection| {
            let client = clients::find(connection, &self.email)?;
            by_staff::charge(connection, client.id, self.amount, &self.description, context.now())
        })?;
        println!("{number}");
        Ok(())
    }
}
