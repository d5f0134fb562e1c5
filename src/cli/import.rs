//! `tarifa import`.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};

use super::context::{Context, counted, progress_bar};
use crate::actions::import::{ImportFile, Imported};
use crate::domain::usage::sums;
use crate::values::error::Result;
use crate::values::kinds::ImportKind;
use crate::values::tabular::{Column, ReadOptions};

/// Load a table or a file of events, whole or not at all
///
/// A table may be CSV with commas, semicolons or tabs, or an .xlsx workbook. Columns are found by name;
/// those in brackets are optional. Loading a known row again changes nothing, except that it may supply
/// a missing closed_at or cancelled_at, or a client's new contact details.
#[derive(Args)]
pub struct Import {
    #[arg(value_parser = kinds_with_their_columns())]
    kind: ImportKind,
    /// The file, or `-` for standard input
    file: PathBuf,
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
        let (Self { kind, file, options }, progress) = (self, progress_bar("reading"));
        let Imported { added, updated, already_known, held, notes, .. } =
            context.with_database(|connection| {
                let imported = context
                    .perform_on(connection, ImportFile { kind, file, options, progress: progress.clone() })?;
                // The server's job does this, but may not be running. It waits for commits, so it follows this one.
                if kind == ImportKind::Events {
                    sums::catch_up(connection, context.now())?;
                }
                Ok(imported)
            })?;
        progress.finish_and_clear();
        notes.iter().for_each(|note| eprintln!("note: {note}"));
        match kind.table() {
            Some(import) => println!(
                "{} added, {updated} updated, {already_known} already known.",
                counted(added, import.noun)
            ),
            None => {
                println!("{} accepted, {held} held, {already_known} already known.", counted(added, "event"))
            }
        }
        Ok(())
    }
}
