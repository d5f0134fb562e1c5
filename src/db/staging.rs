//! Loads a table whole or not at all: its rows go to a temporary table, and `sql/import` does the rest.

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Jsonb, Nullable, Text};
use indicatif::ProgressBar;
use serde_json::json;

use super::schema::installation;
use super::{advisory_lock, local_time, quoted_name};
use crate::values::clock::{Instant, is_in_the_future};
use crate::values::error::{Error, FieldFault, Result};
use crate::values::moment::Moment;
use crate::values::refusal::Refusal;
use crate::values::tabular::{Column, Currency, Fault, Faults, Kind, ReadOptions, Row, Table, Value};
use crate::values::text_file;

pub const BATCH_ROWS: usize = 2000;

/// One kind of file. For the noun `session`, rows are staged in `staged_sessions`, checked by
/// `import.session_faults()` and stored by `import.store_sessions()`.
pub struct Import {
    pub noun: &'static str,
    pub columns: &'static [Column],
    /// Tables to analyse after a large load, so that the next close is planned well.
    pub fills: &'static str,
}

#[derive(Debug, QueryableByName)]
pub struct Outcome {
    #[diesel(sql_type = BigInt)]
    pub added: i64,
    #[diesel(sql_type = BigInt)]
    pub updated: i64,
    /// What its sender should know about rows that were stored, one matter to a line.
    #[diesel(sql_type = Nullable<Text>)]
    pub note: Option<String>,
}

#[derive(QueryableByName)]
struct StoredFault {
    #[diesel(sql_type = BigInt)]
    line: i64,
    #[diesel(sql_type = Text)]
    column_name: String,
    #[diesel(sql_type = Nullable<Text>)]
    value: Option<String>,
    #[diesel(sql_type = Text)]
    cause: String,
}

impl Import {
    pub fn load(
        &self,
        connection: &mut PgConnection,
        table: &mut Table,
        now: Instant,
        progress: &ProgressBar,
    ) -> Result<Outcome> {
        connection.transaction(|connection| {
            progress.set_length(table.row_count());
            self.stage(connection, table, now, progress)?.into_result()?;
            progress.set_message("checking");
            let mut faults = Faults::default();
            self.check(connection, now)?.into_iter().for_each(|fault| faults.push(fault));
            faults.into_result()?;
            progress.set_message("storing");
            self.store(connection)
        })
    }

    /// Loads one row that is already read, under the same rules as a file's. Each fault is at its column's field.
    pub fn load_row(
        &self,
        connection: &mut PgConnection,
        mut row: serde_json::Value,
        now: Instant,
    ) -> Result<Outcome> {
        row["line"] = 1.into();
        self.create_staging_table(connection)?;
        self.insert(connection, vec![row])?;
        let at_field = |Fault { column, cause, .. }| FieldFault {
            field: column,
            refusal: Refusal::InvalidValue { cause },
        };
        match Vec::from_iter(self.check(connection, now)?.into_iter().map(at_field)) {
            faults if faults.is_empty() => self.store(connection),
            faults => Err(Error::Invalid(faults)),
        }
    }

    fn check(&self, connection: &mut PgConnection, now: Instant) -> Result<Vec<Fault>> {
        take_turn(connection, now)?;
        if self.columns.iter().any(|column| column.name == "client") {
            connection
                .batch_execute(&format!("SELECT import.replace_client_ids('staged_{}s')", self.noun))?;
        }
        let query =
            format!("SELECT * FROM import.{}_faults() ORDER BY line LIMIT {}", self.noun, Faults::SHOWN + 1);
        let fault = |StoredFault { line, column_name, value, cause }| Fault {
            line: line.unsigned_abs(),
            column: column_name,
            value: value.unwrap_or_default(),
            cause,
        };
        Ok(diesel::sql_query(query).load(connection)?.into_iter().map(fault).collect())
    }

    pub fn store(&self, connection: &mut PgConnection) -> Result<Outcome> {
        let query = diesel::sql_query(format!("SELECT * FROM import.store_{}s()", self.noun));
        let outcome: Outcome = query.get_result(connection)?;
        if outcome.added >= 1000 {
            connection.batch_execute(&format!("ANALYZE (SKIP_LOCKED) {}", self.fills))?;
        }
        Ok(outcome)
    }

    fn create_staging_table(&self, connection: &mut PgConnection) -> Result<()> {
        let definition = |column: &Column| format!("{} {}", quoted_name(column.name), sql_type(column.kind));
        let (noun, columns) = (self.noun, Vec::from_iter(self.columns.iter().map(definition)).join(", "));
        Ok(connection.batch_execute(&format!(
            "CREATE TEMPORARY TABLE staged_{noun}s (line bigint, {columns}) ON COMMIT DROP"
        ))?)
    }

    fn insert(&self, connection: &mut PgConnection, records: Vec<serde_json::Value>) -> Result<()> {
        insert(connection, &format!("staged_{}s", self.noun), records)
    }

    pub fn load_bytes(
        &self,
        connection: &mut PgConnection,
        content: &[u8],
        options: &ReadOptions,
        now: Instant,
    ) -> Result<Outcome> {
        let file = text_file::holding(content)?;
        let mut table = Table::open(file.path(), self.columns, options)?;
        self.load(connection, &mut table, now, &ProgressBar::hidden())
    }

    fn stage(
        &self,
        connection: &mut PgConnection,
        table: &mut Table,
        now: Instant,
        progress: &ProgressBar,
    ) -> Result<Faults> {
        self.create_staging_table(connection)?;
        let (mut batch, mut time_faults) = (Vec::new(), Faults::default());
        let mut faults = table.read(currency(connection)?.as_ref(), |row| {
            batch.push(row);
            if batch.len() == BATCH_ROWS {
                self.stage_batch(connection, std::mem::take(&mut batch), now, &mut time_faults)?;
                progress.inc(BATCH_ROWS as u64);
            }
            Ok(())
        })?;
        progress.inc(batch.len() as u64);
        self.stage_batch(connection, batch, now, &mut time_faults)?;
        connection.batch_execute(&format!("ANALYZE staged_{}s", self.noun))?;
        faults.extend(time_faults);
        Ok(faults)
    }

    fn stage_batch(
        &self,
        connection: &mut PgConnection,
        rows: Vec<Row>,
        now: Instant,
        faults: &mut Faults,
    ) -> Result<()> {
        let moments: Vec<_> = rows
            .iter()
            .flat_map(|row| row.values.iter().flatten())
            .filter_map(|value| if let Value::Moment(moment) = value { Some(*moment) } else { None })
            .collect();
        let mut instants = local_time::resolve_all(connection, &moments)?.into_iter();

        let mut records = Vec::with_capacity(rows.len());
        for Row { line, values } in rows {
            let mut record = json!({ "line": line });
            for (column, value) in self.columns.iter().zip(values) {
                let fault =
                    |value: String, cause: String| Fault { line, column: column.name.into(), value, cause };
                record[column.name] = match value {
                    None => continue,
                    Some(Value::Text(text)) => json!(text),
                    Some(Value::Number(number)) => json!(number.to_string()),
                    Some(Value::Moment(moment)) => match (instants.next(), moment) {
                        (Some(Err(cause)), Moment::Local(shown)) if !faults.is_full() => {
                            faults.push(fault(shown.to_string(), cause));
                            continue;
                        }
                        (Some(Ok(at)), _)
                            if column.is_past && is_in_the_future(at, now) && !faults.is_full() =>
                        {
                            faults.push(fault(moment.to_string(), Refusal::InTheFuture.to_string()));
                            continue;
                        }
                        (instant, _) => json!(instant.and_then(Result::ok)),
                    },
                };
            }
            records.push(record);
        }
        self.insert(connection, records)
    }
}

/// Waits for any other import, since two could each pass their checks and then collide.
pub fn take_turn(connection: &mut PgConnection, now: Instant) -> Result<()> {
    advisory_lock(connection, "import")?;
    local_time::set_present(connection, now)
}

/// Each record's keys name columns of the table.
pub fn insert(connection: &mut PgConnection, table: &str, records: Vec<serde_json::Value>) -> Result<()> {
    let statement = format!("INSERT INTO {table} SELECT * FROM jsonb_populate_recordset(NULL::{table}, $1)");
    diesel::sql_query(statement).bind::<Jsonb, _>(serde_json::Value::Array(records)).execute(connection)?;
    Ok(())
}

/// The installation's currency. There is none until the first catalog.
pub fn currency(connection: &mut PgConnection) -> Result<Option<Currency>> {
    let code: Option<String> =
        installation::table.select(installation::currency).first(connection).optional()?;
    Ok(code.map(|code| {
        let known = iso_currency::Currency::from_code(&code);
        let names = known.into_iter().flat_map(|known| [known.symbol().to_string(), known.name().to_owned()]);
        Currency { names: names.collect(), code }
    }))
}

fn sql_type(kind: Kind) -> &'static str {
    match kind {
        Kind::Label
        | Kind::Text
        | Kind::Email
        | Kind::Client
        | Kind::Country
        | Kind::Parsed(_)
        | Kind::Choice(_) => "text",
        Kind::Whole { .. } => "bigint",
        Kind::Decimal { .. } | Kind::Balance | Kind::Signed => "numeric",
        Kind::Moment => "timestamptz",
    }
}
