//! `tarifa import`.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};

use super::context::{Context, counted, print_table, progress_bar};
use crate::actions::import::{ImportFile, Imported, Sample};
use crate::domain::usage::sums;
use crate::values::error::Result;
use crate::values::kinds::ImportKind;
use crate::values::tabular::write::{Format, Shape};
use crate::values::tabular::{Column, ReadOptions, Value};

/// Load a table or a file of events, whole or not at all
///
/// A table may be CSV with commas, semicolons, tabs or bars, or an .xlsx workbook. Columns are found by name;
/// those in brackets are optional. Loading a known row again changes nothing, except that it may supply
/// a missing closed_at, cancelled_at or project, or a client's new contact details.
///
/// `import payments` also takes a bank's statement as camt.053, camt.054, MT940 or its own CSV.
#[derive(Args)]
pub struct Import {
    #[arg(value_parser = kinds_with_their_columns())]
    kind: ImportKind,
    /// The file, or `-` for standard input
    file: PathBuf,
    /// Show the first rows as they are read, and what would be loaded, and store nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    options: ReadOptions,
}

fn kinds_with_their_columns() -> impl TypedValueParser<Value = ImportKind> {
    let name =
        |column: &Column| if column.is_required { column.name.into() } else { format!("[{}]", column.name) };
    let described = |kind: &ImportKind| {
        let columns = kind.table().map(|import| Vec::from_iter(import.columns.iter().map(name)).join(", "));
        PossibleValue::new(<&str>::from(kind))
            .help(columns.unwrap_or("CloudEvents as JSON, one to a line".into()))
    };
    PossibleValuesParser::new(ImportKind::value_variants().iter().map(described)).try_map(|kind| kind.parse())
}

impl Import {
    pub fn run(self, context: &Context) -> Result<()> {
        let (Self { kind, file, dry_run, options }, progress) = (self, progress_bar("reading"));
        let Imported { added, updated, already_known, held, notes, sample } =
            context.with_database(|connection| {
                let import = ImportFile { kind, file, options, progress: progress.clone() };
                let imported = context.try_or_perform(connection, import, dry_run)?;
                // The server's job does this, but may not be running. It waits for commits, so it follows this one.
                if kind == ImportKind::Events && !dry_run {
                    sums::catch_up(connection, context.now())?;
                }
                Ok(imported)
            })?;
        progress.finish_and_clear();
        sample.map_or(Ok(()), print_sample)?;
        notes.iter().for_each(|note| eprintln!("note: {note}"));
        match kind.table() {
            Some(import) => println!(
                "{} added, {updated} updated, {already_known} already known.",
                counted(added, if kind == ImportKind::Payments { "payment" } else { import.noun })
            ),
            None => {
                println!("{} accepted, {held} held, {already_known} already known.", counted(added, "event"))
            }
        }
        if dry_run {
            println!("This was a dry run, and nothing was stored.");
        }
        Ok(())
    }
}

fn print_sample(Sample { headings, rows, .. }: Sample) -> Result<()> {
    let cell = |value: Option<Value>| {
        value.map(|value| match value {
            Value::Text(text) => text,
            Value::Number(number) => number.to_string(),
            Value::Moment(moment) => moment.to_string(),
        })
    };
    let columns = Vec::from_iter(headings.into_iter().map(|name| (name, Shape::Text)));
    print_table(
        Format::Table,
        &columns,
        rows.into_iter().map(|row| row.values.into_iter().map(cell).collect()),
    )
}
