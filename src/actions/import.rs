//! Loading a file, whole or not at all.

use std::fs::File;
use std::path::PathBuf;

use indicatif::ProgressBar;

use super::Actor;
use super::prelude::*;
use crate::db::mappings;
use crate::db::staging::{self, Import, Outcome};
use crate::domain::catalog::spot_prices;
use crate::domain::payments::{bank, mandates, statements};
use crate::domain::usage::{events, held, machines, sessions, transfers};
use crate::domain::{clients, moving_in, services};
use crate::values::kinds::ImportKind;
use crate::values::statement;
use crate::values::tabular::{Layout, MAX_FILE_BYTES, Origin, ReadOptions, Row, Table, Value};
use crate::values::text_file;
use crate::workflows::spot;

const SAMPLE_ROWS: usize = 5;

/// These columns need a higher permission than their file does, since a file may do only what its sender may by hand.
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
    /// It is filled in only by a preview, and never for events.
    #[serde(skip)]
    pub sample: Option<Sample>,
}

/// The start of a file as it was understood.
pub struct Sample {
    pub origin: String,
    pub headings: Vec<&'static str>,
    pub rows: Vec<Row>,
}

impl Sample {
    /// It leaves out the columns that none of the first rows has.
    fn of(context: &mut Context<'_>, table: &mut Table) -> Result<Self> {
        let mut rows = Vec::new();
        table.read(staging::currency(context.db)?.as_ref(), |row| {
            if rows.len() < SAMPLE_ROWS {
                rows.push(row);
            }
            Ok(())
        })?;
        let mut used = Vec::from_iter(table.columns().iter().map(|column| column.name).enumerate());
        used.retain(|(index, _)| rows.iter().any(|row| row.values[*index].is_some()));
        for row in &mut rows {
            let shown = |(index, name): &(usize, &str)| match row.values[*index].take() {
                Some(_) if *name == "password_hash" => Some(Value::Text("(not shown)".into())),
                value => value,
            };
            row.values = used.iter().map(shown).collect();
        }
        Ok(Self { origin: table.origin(), headings: used.into_iter().map(|(_, name)| name).collect(), rows })
    }

    fn of_statements(contents: statements::Contents) -> Self {
        let row = |(line, (day, amount, name, text)): (u64, (_, _, Option<_>, Option<_>))| {
            let (day, amount) = (Value::Moment(Moment::Date(day)), Value::Number(amount));
            Row { line, values: vec![Some(day), Some(amount), name.map(Value::Text), text.map(Value::Text)] }
        };
        let rows = (1..).zip(contents.sample).map(row).collect();
        Self { origin: contents.format, headings: vec!["booked_on", "amount", "name", "text"], rows }
    }
}

impl Imported {
    fn of(row_count: u64, outcome: Outcome) -> Self {
        Self {
            added: outcome.added,
            updated: outcome.updated,
            already_known: row_count.cast_signed() - outcome.added - outcome.updated,
            notes: outcome.note.iter().flat_map(|note| note.lines()).map(Into::into).collect(),
            ..Self::default()
        }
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
            Self::Payments => statements::TABLE,
            Self::Mandates => mandates::IMPORT,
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
            Self::Payments | Self::Balances | Self::Invoices | Self::Mandates => Permission::Accounts,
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

/// The columns that this actor may not import.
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
        let (kind, file) = (self.kind, text_file::open(&self.file, MAX_FILE_BYTES)?);
        let mut imported = match (self.statement_format(&file)?, kind.table()) {
            (Some(format), _) => self.load_statements(context, format, &file)?,
            (None, Some(import)) => self.load_table(context, &import, file)?,
            (None, None) => self.load_events(context, &file)?,
        };
        if kind == ImportKind::Payments
            && let count @ 1.. = bank::count_in_suspense(context.db)?
        {
            imported.notes.push(format!(
                "suspense holds {count} receipt{}, which must be matched to a client by hand",
                if count == 1 { "" } else { "s" }
            ));
        }
        held::retry(context.db, context.now).map(|()| imported)
    }
}

impl ImportFile {
    fn statement_format(&self, file: &File) -> Result<Option<statement::Format>> {
        if self.kind == ImportKind::Payments { statement::Format::of(file) } else { Ok(None) }
    }

    /// How the file's headings would be read. None where it is no table.
    pub fn layout(&self, connection: &mut diesel::PgConnection) -> Result<Option<Layout>> {
        let file = text_file::open(&self.file, MAX_FILE_BYTES)?;
        let (None, Some(import)) = (self.statement_format(&file)?, self.kind.table()) else {
            return Ok(None);
        };
        let options =
            ReadOptions { remembered: mappings::remembered(connection, self.kind)?, ..self.options.clone() };
        Layout::of(file, import.columns, &options).map(Some)
    }

    fn load_table(self, context: &mut Context<'_>, import: &Import, file: File) -> Result<Imported> {
        let options = ReadOptions {
            barred_columns: barred_columns(context.actor),
            remembered: mappings::remembered(context.db, self.kind)?,
            ..self.options
        };
        let mut table = Table::of(file, import.columns, &options)?;
        let outcome = match self.kind {
            ImportKind::Payments => {
                statements::load_table(context.db, &mut table, context.now, &self.progress)?
            }
            _ => import.load(context.db, &mut table, context.now, &self.progress)?,
        };
        let mut imported = Imported::of(table.row_count() - table.left_out().len() as u64, outcome);

        if let ignored @ [_, ..] = &table.ignored_columns()[..] {
            imported.notes.insert(0, format!("these columns were ignored: {ignored:?}"));
        }
        if let lines @ [_, ..] = table.left_out() {
            let first = Vec::from_iter(lines.iter().take(10).map(u64::to_string)).join(", ");
            let more = if lines.len() > 10 { " and more" } else { "" };
            imported.notes.push(format!("left out as a total, or as not booked: line {first}{more}"));
        }
        if let layout @ Layout { origin: Origin::Chosen, .. } = table.layout() {
            mappings::remember(context.db, self.kind, &layout)?;
        }
        imported.sample = context.is_preview.then(|| Sample::of(context, &mut table)).transpose()?;
        Ok(imported)
    }

    fn load_statements(
        self,
        context: &mut Context<'_>,
        format: statement::Format,
        file: &File,
    ) -> Result<Imported> {
        let (contents, outcome) = statements::load(context.db, (format, file), &self.options, context.now)?;
        let mut imported = Imported::of(contents.entries, outcome);
        if contents.not_booked > 0 {
            imported
                .notes
                .push(format!("entries that the bank has not booked were left out: {}", contents.not_booked));
        }
        imported.sample = context.is_preview.then(|| Sample::of_statements(contents));
        Ok(imported)
    }

    fn load_events(self, context: &mut Context<'_>, file: &File) -> Result<Imported> {
        let (text, _) = text_file::decode(file, self.options.encoding, self.options.remedies())?;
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
