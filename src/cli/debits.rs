//! `tarifa debit`.

use std::io::Write;

use clap::Subcommand;

use super::context::{Context, counted, output};
use crate::actions::payments::{CreateDebitFile, EndMandate, GiveMandate, ReturnDebit, WithdrawDebits};
use crate::domain::payments::debits;
use crate::values::error::{During, Result};

#[derive(Subcommand)]
pub enum Debit {
    Mandate(GiveMandate),
    EndMandate(EndMandate),
    /// Put what is due under mandates into a file, tell each payer, and print the file's id
    Create {
        #[command(flatten)]
        create: CreateDebitFile,
        /// Say what the file would hold, and make none
        #[arg(long)]
        dry_run: bool,
    },
    /// Write a file to standard output, as pain.008.001.08, for your bank
    File {
        id: String,
    },
    Withdraw(WithdrawDebits),
    Return(ReturnDebit),
}

impl Debit {
    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Mandate(give) => context.perform(give).map(|mandate| println!("{}", mandate.reference)),
            Self::EndMandate(end) => context.record(end),
            Self::Create { create, dry_run } => {
                let file = context
                    .with_database(|connection| context.try_or_perform(connection, create, dry_run))?;
                let contents =
                    format!("{} for {} on {}", counted(file.debits, "debit"), file.total, file.collect_on);
                if dry_run {
                    println!("The file would hold {contents}.");
                } else {
                    eprintln!(
                        "The file holds {contents}. Give your bank the output of `tarifa debit file {}`.",
                        file.id
                    );
                    println!("{}", file.id);
                }
                Ok(())
            }
            Self::File { id } => {
                let (xml, mut out) =
                    (context.with_database(|connection| debits::xml(connection, &id))?, output(false)?);
                writeln!(out, "{xml}").and_then(|()| out.flush()).during("cannot write the file")
            }
            Self::Return(returned) => context.record(returned),
            Self::Withdraw(withdraw) => context
                .perform(withdraw)
                .map(|withdrawn| println!("Withdrew {}.", counted(withdrawn.debits, "debit"))),
        }
    }
}
