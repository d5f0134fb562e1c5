//! A page of rows from a view in `pages` or `reports`, filtered and searched.

use std::io::Write;

use chrono::NaiveDate;
use diesel::pg::{Pg, PgRowByRowLoadingMode};
use diesel::prelude::*;
use diesel::query_builder::{BoxedSqlQuery, SqlQuery};
use diesel::sql_types::{Array, Nullable, Text};

use crate::db::{local_time, quoted_name};
use crate::values::clock::Instant;
use crate::values::error::{Error, Result};
use crate::values::refusal::Refusal;
use crate::values::tabular::write::{Format, Heading, Record, Shape, write_table};

pub struct Listing {
    view: String,
    /// Each column's name and SQL type.
    columns: Vec<(String, String)>,
    conditions: Vec<String>,
    values: Vec<String>,
}

#[derive(QueryableByName)]
struct Row {
    #[diesel(sql_type = Array<Nullable<Text>>)]
    cells: Record,
}

pub struct Rows {
    pub headings: Vec<Heading>,
    pub records: Vec<Record>,
}

impl Listing {
    /// `view` is written by the caller, never by a user.
    pub fn of(connection: &mut PgConnection, view: &str) -> Result<Self> {
        let query = "
            SELECT ARRAY[attname::text, atttypid::regtype::text] AS cells
            FROM pg_attribute WHERE attrelid = $1::regclass AND attnum > 0 ORDER BY attnum";
        let rows: Vec<Row> = diesel::sql_query(query).bind::<Text, _>(view).load(connection)?;
        let columns =
            rows.into_iter().filter_map(|row| row.cells[0].clone().zip(row.cells[1].clone())).collect();
        Ok(Self { view: view.into(), columns, conditions: Vec::new(), values: Vec::new() })
    }

    fn column(&self, is_wanted: impl Fn(&str, &str) -> bool) -> Option<String> {
        self.columns.iter().find(|(name, sql_type)| is_wanted(name, sql_type)).map(|(name, _)| name.clone())
    }

    /// Reads a function of one day in place of the view, whose rows it must give.
    pub fn through(mut self, function: &str, day: NaiveDate) -> Self {
        self.values.push(day.to_string());
        Self { view: format!("{function}(${}::date)", self.values.len()), ..self }
    }

    pub fn filter(mut self, column: &str, operator: &'static str, value: impl ToString) -> Self {
        self.values.push(value.to_string());
        let sql_type =
            self.columns.iter().find(|(name, _)| name == column).map_or("text", |(_, sql_type)| sql_type);
        self.conditions.push(format!(
            "{} {operator} ${}::{sql_type}",
            quoted_name(column),
            self.values.len()
        ));
        self
    }

    pub fn date_column(&self) -> Option<String> {
        self.column(|_, sql_type| sql_type == "date" || sql_type.starts_with("timestamp"))
    }

    /// Keeps rows by their first column of dates. `until` is exclusive.
    pub fn between(mut self, from: Option<NaiveDate>, until: Option<NaiveDate>) -> Result<Self> {
        for (field, operator, day) in [("from", ">=", from), ("until", "<", until)] {
            let Some(day) = day else { continue };
            let column =
                self.date_column().ok_or_else(|| Error::invalid(field, Refusal::ReportHasNoDates))?;
            self = self.filter(&column, operator, day);
        }
        Ok(self)
    }

    /// Keeps rows that hold the text anywhere.
    pub fn search(mut self, text: &str) -> Self {
        if !text.is_empty() {
            self.values.push(text.into());
            self.conditions.push(format!("strpos(folded(listed::text), folded(${})) > 0", self.values.len()));
        }
        self
    }

    /// `instant_as_text` is the SQL that writes a time, with `?` in place of its column.
    fn query(
        &self,
        instant_as_text: &str,
        ending: &str,
    ) -> (Vec<Heading>, BoxedSqlQuery<'static, Pg, SqlQuery>) {
        let describe = |(name, sql_type): &(String, String)| {
            let shape = match sql_type.as_str() {
                "numeric" => Shape::Decimal,
                "smallint" | "integer" | "bigint" => Shape::Whole,
                "boolean" => Shape::Truth,
                "date" => Shape::Date,
                _ => Shape::Text,
            };
            let as_text = if sql_type == "timestamp with time zone" { instant_as_text } else { "?::text" };
            (Heading { name: name.clone(), shape }, as_text.replace('?', &quoted_name(name)))
        };
        let (headings, cells): (Vec<_>, Vec<_>) = self.columns.iter().map(describe).unzip();
        let conditions =
            self.conditions.iter().fold("true".to_owned(), |all, next| format!("{all} AND {next}"));
        let sql = format!(
            "SELECT ARRAY[{}] AS cells FROM {} AS listed WHERE {conditions} {ending}",
            cells.join(", "),
            self.view
        );
        let query = diesel::sql_query(sql).into_boxed();
        (headings, self.values.iter().fold(query, |query, value| query.bind::<Text, _>(value.clone())))
    }

    /// Times are local, for people.
    pub fn page(&self, connection: &mut PgConnection, skip: u32, take: u32, now: Instant) -> Result<Rows> {
        let local = "to_char(? AT TIME ZONE (SELECT rating.time_zone()), 'FMDD Mon YYYY, HH24:MI')";
        let (headings, query) = self.query(local, &format!("OFFSET {skip} LIMIT {take}"));
        connection.transaction(|connection| {
            local_time::set_present(connection, now)?;
            Ok(Rows {
                headings,
                records: query.load::<Row>(connection)?.into_iter().map(|row| row.cells).collect(),
            })
        })
    }

    /// Streams every row. Times are in UTC, for programs.
    pub fn write(
        &self,
        connection: &mut PgConnection,
        format: Format,
        now: Instant,
        out: &mut (dyn Write + Send),
    ) -> Result<()> {
        let (headings, query) = self.query("rating.in_utc(?)", "");
        connection.transaction(|connection| {
            local_time::set_present(connection, now)?;
            let rows = query.load_iter::<Row, PgRowByRowLoadingMode>(connection)?;
            write_table(format, &headings, rows.map(|row| Ok(row?.cells)), out)
        })
    }
}
