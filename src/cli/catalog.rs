use std::path::PathBuf;

use clap::Subcommand;

use super::context::{Context, counted, print_table};
use crate::catalog::{self, CatalogFile};
use crate::error::Result;
use crate::tabular::write::{Format, Shape};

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
    },
}

impl Catalog {
    pub fn run(self, context: &Context) -> Result<()> {
        let Self::Apply { file, dry_run } = self;
        let file = CatalogFile::read(&file)?;
        let changes = context.with_database(|connection| catalog::apply(connection, &file, dry_run))?;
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
        eprintln!("{} {count}.", if dry_run { "Dry run: it would make" } else { "Made" });
        Ok(())
    }
}
