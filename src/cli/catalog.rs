use std::io::Write;
use std::path::PathBuf;

use chrono::NaiveDate;
use clap::{Args, Subcommand};

use super::context::{Context, counted, date, output, print_table};
use crate::actions::catalog::{Applied, ApplyCatalog, CallOffAgreement, CallOffPrices, MoveAgreement};
use crate::domain::catalog::{CatalogFile, export};
use crate::domain::rating::backtest::{self, Outcome};
use crate::values::error::{During, Result, refuse};
use crate::values::moment::Moment;
use crate::values::tabular::write::{Format, Shape};

#[derive(Subcommand)]
pub enum Catalog {
    /// Apply a YAML catalog, and list what changes
    ///
    /// Its prices hold from its `effective_from` until the next ones stated. What it leaves out keeps
    /// its value. Prices cannot change before the end of the latest closed period.
    Apply {
        /// The catalog, or `-` for standard input
        file: PathBuf,
        /// List the changes without making them
        #[arg(long)]
        dry_run: bool,
        /// Mail the clients whose services use a price that changes
        #[arg(long)]
        notify: bool,
    },
    CallOff(CallOffPrices),
    CallOffAgreement(CallOffAgreement),
    MoveAgreement(MoveAgreement),
    /// Write the catalog as one YAML file, with its policies, price lists and agreements
    Export {
        /// As it stands at this date or time [default: now]
        #[arg(long, value_name = "TIME")]
        at: Option<Moment>,
    },
}

impl Catalog {
    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Apply { file, dry_run, notify } => {
                let apply = ApplyCatalog { file: CatalogFile::read(&file)?, notify, replacing: None };
                print_applied(
                    context.with_database(|connection| context.try_or_perform(connection, apply, dry_run))?,
                    dry_run,
                )
            }
            Self::CallOff(call_off) => print_applied(context.perform(call_off)?, false),
            Self::CallOffAgreement(call_off) => print_applied(context.perform(call_off)?, false),
            Self::MoveAgreement(moved) => print_applied(context.perform(moved)?, false),
            Self::Export { at } => {
                let yaml = context.with_database(|connection| {
                    let at = context.instant_or_now(connection, at)?;
                    export::as_yaml(connection, at)
                })?;
                let mut out = output(false)?;
                out.write_all(yaml.as_bytes()).and_then(|()| out.flush()).during("cannot write the catalog")
            }
        }
    }
}

fn print_applied(Applied { changes, .. }: Applied, is_dry_run: bool) -> Result<()> {
    if changes.is_empty() {
        eprintln!("Nothing changes.");
        return Ok(());
    }
    let count = counted(changes.len() as u64, "change");
    print_table(
        Format::Table,
        &[("setting", Shape::Text), ("before", Shape::Text), ("after", Shape::Text)],
        changes.into_iter().map(|change| vec![Some(change.setting), change.before, Some(change.after)]),
    )?;
    eprintln!("{} {count}.", if is_dry_run { "Dry run: it would make" } else { "Made" });
    Ok(())
}

/// Rate past usage under a draft catalog, and show each client's difference. It changes nothing
///
/// The draft is taken to hold throughout, whatever its `effective_from`. Every billing period that overlaps
/// the range is rated whole. Amounts are before VAT.
#[derive(Args)]
pub struct Backtest {
    /// A catalog file with only what would change, or `-` for standard input
    draft: PathBuf,
    #[arg(long, value_name = "DATE", value_parser = date)]
    from: NaiveDate,
    /// The day after the last. March ends on 1 April
    #[arg(long, value_name = "DATE", value_parser = date)]
    until: NaiveDate,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Backtest {
    pub fn run(self, context: &Context) -> Result<()> {
        let (draft, range) = (CatalogFile::read(&self.draft)?, (self.from, self.until));
        let Outcome { differences: rows, unknown_items } =
            context.with_database(|connection| backtest::run(connection, &draft, range, context.now()))?;
        for item in unknown_items {
            eprintln!("The catalog has no {item}, so nothing was priced by it. Is its name right?");
        }
        let faults: String = rows
            .iter()
            .filter_map(|row| Some(format!("\n  {}: {}", row.client.as_ref()?, row.fault.as_ref()?)))
            .collect();
        let amounts = ["current", "draft", "difference"].map(|name| (name, Shape::Decimal));
        let records = rows.into_iter().map(|row| {
            let amounts = [row.current, row.draft, row.difference].map(|amount| Some(amount?.to_string()));
            [&[row.client.or(Some("Total".into()))], &amounts[..]].concat()
        });
        print_table(self.format, &[&[("client", Shape::Text)], &amounts[..]].concat(), records)?;
        if !faults.is_empty() {
            refuse!(Failed, "these clients have a line that cannot be priced:{faults}");
        }
        Ok(())
    }
}
