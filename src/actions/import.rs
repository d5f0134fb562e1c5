//! Loading a file, whole or not at all.

use std::path::PathBuf;

use indicatif::ProgressBar;

use super::Actor;
use super::prelude::*;
use crate::db::staging::{self, Import};
use crate::domain::catalog::spot_prices;
use crate::domain::payments::bank;
use crate::domain::usage::{events, held, machines, sessions, transfers};
use crate::domain::{clients, moving_in, services};
use crate::values::kinds::ImportKind;
use crate::values::tabular::{MAX_FILE_BYTES, ReadOptions, Row, Table};
use crate::values::text_file;
use crate::workflows::spot;

const SAMPLE_ROWS: usize = 5;

/// These columns need more than their file does, since a file may do only what its sender may do by hand.
const GUARDED_COLUMNS: [(&str, Permission); 7] = [
    ("password_hash", Permission::ManageAccess),
    ("group", Permission::Accounts),
    ("payment", Permission::Accounts),
    ("payment_days", Permission::Accounts),
    ("vat_id_checked_on", Permission::Accounts),
    ("billed_until", Permission::Accounts),
    ("plan_price", Permission::Accounts),
];

#[derive(Validate)]
pub struct ImportFile {
    pub kind: ImportKind,
    pub file: PathBuf,
    pub options: ReadOptions,
    pub progress: ProgressBar,
}

#[derive(Default, Serialize, ToSchema)]
pub struct Imported {
    /// Rows that are new, or events that are accepted.
    pub added: i64,
    pub updated: i64,
    pub already_known: i64,
    /// Events that are stored, but not billed until their cause goes.
    pub held: i64,
    /// What the sender should know.
    pub notes: Vec<String>,
    /// Only in the preview of a table.
    #[serde(skip)]
    pub sample: Option<Sample>,
}

/// The start of a file as it was understood.
pub struct Sample {
    pub origin: String,
    pub rows: Vec<Row>,
}

impl Sample {
    fn of(context: &mut Context<'_>, table: &mut Table) -> Result<Self> {
        let mut rows = Vec::new();
        table.read(staging::currency(context.db)?.as_ref(), |row| {
            rows.extend((rows.len() < SAMPLE_ROWS).then_some(row));
            Ok(())
        })?;
        Ok(Self { origin: table.origin(), rows })
    }
}

impl ImportKind {
    /// None for events, which are no table.
    pub fn table(self) -> Option<Import> {
        Some(match self {
            Self::Clients => clients::IMPORT,
            Self::Services => services::IMPORT,
            Self::Sessions => sessions::IMPORT,
            Self::Transfers => transfers::IMPORT,
            Self::Payments => bank::IMPORT,
            Self::Balances => moving_in::BALANCES,
            Self::Invoices => moving_in::INVOICES,
            Self::Cards => moving_in::CARDS,
            Self::Projects => machines::PROJECTS,
            Self::SpotPrices => spot_prices::IMPORT,
            Self::Events => return None,
        })
    }

    pub fn needs(self) -> Permission {
        match self {
            Self::Payments | Self::Balances | Self::Invoices => Permission::Accounts,
            Self::Cards => Permission::Admin,
            Self::Clients
            | Self::Services
            | Self::Sessions
            | Self::Transfers
            | Self::Events
            | Self::Projects
            | Self::SpotPrices => Permission::Support,
        }
    }
}

pub fn barred_columns(actor: &Actor) -> Vec<&'static str> {
    GUARDED_COLUMNS.iter().filter(|(_, needs)| !actor.may(*needs)).map(|(name, _)| *name).collect()
}

impl Action for ImportFile {
    type Output = Imported;
    const NEEDS: Permission = Permission::AnyStaff;

    fn run(self, context: &mut Context<'_>) -> Result<Imported> {
        context.require(self.kind.needs())?;
        if self.kind == ImportKind::SpotPrices {
            spot::follow_soon(context.db, context.now)?;
        }
        let imported = match self.kind.table() {
            Some(import) => self.load_table(context, &import)?,
            None => self.load_events(context)?,
        };
        held::retry(context.db, context.now).map(|()| imported)
    }
}

impl ImportFile {
    fn load_table(self, context: &mut Context<'_>, import: &Import) -> Result<Imported> {
        let options = ReadOptions { barred_columns: barred_columns(context.actor), ..self.options };
        let mut table = Table::open(&self.file, import.columns, &options)?;
        let outcome = import.load(context.db, &mut table, context.now, &self.progress)?;

        let ignored = Some(table.ignored_columns()).filter(|ignored| !ignored.is_empty());
        let mut notes = Vec::from_iter(ignored.map(|names| format!("these columns were ignored: {names:?}")));
        notes.extend(outcome.note);
        if self.kind == ImportKind::Payments {
            let waiting = Some(bank::count_in_suspense(context.db)?).filter(|count| *count > 0);
            notes.extend(waiting.map(|count| {
                format!(
                    "suspense holds {count} receipt{}, which must be matched to a client by hand",
                    if count == 1 { "" } else { "s" }
                )
            }));
        }
        let already_known = table.row_count().cast_signed() - outcome.added - outcome.updated;
        let sample = context.is_preview.then(|| Sample::of(context, &mut table)).transpose()?;
        Ok(Imported { added: outcome.added, updated: outcome.updated, already_known, held: 0, notes, sample })
    }

    fn load_events(self, context: &mut Context<'_>) -> Result<Imported> {
        let file = text_file::open(&self.file, MAX_FILE_BYTES)?;
        let (text, _) = text_file::decode(&file, self.options.encoding, self.options.remedies())?;
        let receipt = events::import(context.db, &text, context.now, &self.progress)?;
        let note = (receipt.held > 0).then(|| "the report `held_events` says why events are held".to_owned());
        Ok(Imported {
            added: receipt.accepted,
            updated: 0,
            already_known: receipt.duplicates,
            held: receipt.held,
            notes: Vec::from_iter(note),
            sample: None,
        })
    }
}
