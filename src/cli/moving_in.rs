use chrono::Datelike;
use clap::{Args, Subcommand};

use super::context::{Context, some_text};
use crate::db::local_time;
use crate::domain::invoices::numbers;
use crate::domain::moving_in::{self, rehearsal};
use crate::values::error::Result;

/// Make this year's invoice numbers carry on from another system's. Only before the first is issued
///
/// With --reason, it skips ahead in a series that has begun, as after a restore, and records the gap.
#[derive(Args)]
pub struct NextNumber {
    #[arg(value_parser = clap::value_parser!(i32).range(1..=999_999_999))]
    counter: i32,
    /// Of credit notes instead
    #[arg(long)]
    credit_notes: bool,
    /// Of another year's series
    #[arg(long, value_parser = clap::value_parser!(i32).range(1970..=2199))]
    year: Option<i32>,
    /// Why the numbers before it are skipped. `tarifa report skipped_numbers` shows it
    #[arg(long, value_name = "TEXT", value_parser = some_text)]
    reason: Option<String>,
}

#[derive(Subcommand)]
pub enum Rehearsal {
    /// Send no mail, charge or webhook from now on
    Start,
    /// Send them again. What was not sent meanwhile never is
    End {
        /// Even if invoices were issued, which will then be charged and chased
        #[arg(long)]
        keep_invoices: bool,
    },
}

impl NextNumber {
    pub fn run(self, context: &Context) -> Result<()> {
        context.with_database(|connection| {
            let year = self.year.unwrap_or(local_time::date(connection, context.now())?.year());
            let prefix = format!("{}-{year}-", if self.credit_notes { "CN" } else { "INV" });
            match &self.reason {
                Some(reason) => numbers::skip(connection, &prefix, self.counter, reason, context.now())?,
                None => moving_in::start_series(connection, &prefix, self.counter)?,
            }
            println!("The next is {prefix}{:06}.", self.counter);
            Ok(())
        })
    }
}

impl Rehearsal {
    pub fn run(self, context: &Context) -> Result<()> {
        let said = context.with_database(|connection| match self {
            Self::Start => {
                rehearsal::start(connection).map(|()| "No mail, charge or webhook is sent from now on.")
            }
            Self::End { keep_invoices } => {
                rehearsal::end(connection, keep_invoices).map(|()| "This is no rehearsal now.")
            }
        })?;
        eprintln!("{said}");
        Ok(())
    }
}
