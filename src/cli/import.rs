use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::context::{Context, counted, progress_bar};
use crate::domain::payments::bank;
use crate::domain::usage::events::{self, Receipt};
use crate::domain::usage::held;
use crate::domain::usage::sums;
use crate::domain::{clients, moving_in, services, usage};
use crate::values::error::Result;
use crate::values::tabular::{MAX_FILE_BYTES, ReadOptions, Table};
use crate::values::text_file;

/// Load a table or a file of events, whole or not at all
///
/// A table may be CSV with commas, semicolons or tabs, or an .xlsx workbook. Columns are found by name;
/// those in brackets are optional. Loading a known row again changes nothing, except that it may supply
/// a missing closed_at or cancelled_at, or a client's new contact details.
#[derive(Args)]
pub struct Import {
    kind: ImportKind,
    /// The file, or `-` for standard input
    file: PathBuf,
    #[command(flatten)]
    options: ReadOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum ImportKind {
    #[value(help = "email, name, country, [phone, address, vat_id, cycle, group, payment, password_hash]")]
    Clients,
    #[value(
        help = "ref, client, kind, city, started_at, [cancelled_at, billed_until], and plan or as its kind \
        needs: disk_type, tariff, capacity_gb, vcpus, ram_gb, os, [gpus], backend, max_instances"
    )]
    Services,
    #[value(help = "service, opened_at, [closed_at]")]
    Sessions,
    #[value(help = "id, service, at, direction, bytes, [file_name]")]
    Transfers,
    #[value(
        help = "incoming rows of a bank statement: reference, received_on, amount, [client, invoice, text]"
    )]
    Payments,
    #[value(help = "CloudEvents as JSON Lines, one event to a line")]
    Events,
    #[value(help = "opening balances, besides unpaid invoices; positive for credit: client, balance")]
    Balances,
    #[value(help = "another system's unpaid invoices: number, client, issued_on, amount_due, [due_on]")]
    Invoices,
    #[value(
        help = "Stripe's ids: client, customer, [card, network, last_four, expiry_month, expiry_year, holder]"
    )]
    Cards,
    #[value(help = "OpenStack projects: project, client, city, disk_type, tariff, os, [billed_until]")]
    Projects,
}

impl Import {
    pub fn run(self, context: &Context) -> Result<()> {
        let import = match self.kind {
            ImportKind::Clients => clients::IMPORT,
            ImportKind::Services => services::IMPORT,
            ImportKind::Sessions => usage::sessions::IMPORT,
            ImportKind::Transfers => usage::transfers::IMPORT,
            ImportKind::Payments => bank::IMPORT,
            ImportKind::Balances => moving_in::BALANCES,
            ImportKind::Invoices => moving_in::INVOICES,
            ImportKind::Cards => moving_in::CARDS,
            ImportKind::Projects => usage::machines::PROJECTS,
            ImportKind::Events => return self.load_events(context),
        };
        let progress = progress_bar("reading");
        let mut table = Table::open(&self.file, import.columns, &self.options)?;
        let (outcome, in_suspense) = context.with_database(|connection| {
            let outcome = import.load(connection, &mut table, context.now(), &progress)?;
            held::retry(connection, context.now())?;
            Ok((outcome, bank::count_in_suspense(connection)?))
        })?;
        progress.finish_and_clear();

        let ignored = table.ignored_columns();
        if !ignored.is_empty() {
            eprintln!("note: these columns were ignored: {ignored:?}");
        }
        if let Some(note) = &outcome.note {
            eprintln!("note: {note}");
        }
        if matches!(self.kind, ImportKind::Payments) && in_suspense > 0 {
            eprintln!(
                "note: suspense holds {}; see `tarifa report suspense`",
                counted(in_suspense, "receipt")
            );
        }
        let known = i128::from(table.row_count()) - i128::from(outcome.added + outcome.updated);
        println!(
            "{} added, {} updated, {known} already known.",
            counted(outcome.added, import.noun),
            outcome.updated
        );
        Ok(())
    }

    fn load_events(&self, context: &Context) -> Result<()> {
        let progress = progress_bar("loading");
        let text = text_file::decode(&text_file::open(&self.file, MAX_FILE_BYTES)?, self.options.encoding)?;
        let Receipt { accepted, duplicates, held } = context.with_database(|connection| {
            let receipt = events::import(connection, &text, context.now(), &progress)?;
            sums::catch_up(connection, context.now()).map(|()| receipt)
        })?;
        progress.finish_and_clear();
        if held > 0 {
            eprintln!("note: `tarifa report held_events` says why events are held");
        }
        println!("{} accepted, {held} held, {duplicates} already known.", counted(accepted, "event"));
        Ok(())
    }
}
