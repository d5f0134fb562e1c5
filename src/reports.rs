//! Lists and prints the views of the `reports` schema, whoever defined them.

use std::io::Write;

use diesel::pg::PgRowByRowLoadingMode;
use diesel::prelude::*;
use diesel::sql_types::{Array, Nullable, Text};

use crate::clock::Instant;
use crate::db::{local_time, quoted_name};
use crate::error::{Error, Result};
use crate::tabular::write::{Format, Heading, Record, Shape, write_table};

#[derive(QueryableByName)]
pub struct Report {
    #[diesel(sql_type = Text)]
    pub name: String,
    #[diesel(sql_type = Nullable<Text>)]
    pub description: Option<String>,
    #[diesel(sql_type = Array<Text>)]
    columns: Vec<String>,
    #[diesel(sql_type = Array<Text>)]
    types: Vec<String>,
}

#[derive(QueryableByName)]
struct Row {
    #[diesel(sql_type = Array<Nullable<Text>>)]
    cells: Record,
}

pub fn list(connection: &mut PgConnection) -> Result<Vec<Report>> {
    let query = "
        SELECT
            relname::text AS name,
            obj_description(view.oid, 'pg_class') AS description,
            array_agg(attname::text ORDER BY attnum) AS columns,
            array_agg(atttypid::regtype::text ORDER BY attnum) AS types
        FROM pg_class AS view
        JOIN pg_attribute ON attrelid = view.oid AND attnum > 0
        WHERE relnamespace = 'reports'::regnamespace AND relkind IN ('v', 'm')
        GROUP BY view.oid
        ORDER BY relname";
    Ok(diesel::sql_query(query).load(connection)?)
}

pub fn find(connection: &mut PgConnection, name: &str) -> Result<Report> {
    let wanted = name.trim_start_matches("reports.").replace('-', "_");
    let (mut found, others): (Vec<_>, Vec<_>) =
        list(connection)?.into_iter().partition(|report| report.name.eq_ignore_ascii_case(&wanted));
    found.pop().ok_or_else(|| {
        let names: Vec<_> = others.into_iter().map(|report| report.name).collect();
        Error::NotFound(format!("there is no report {name:?}; the reports are: {}", names.join(", ")))
    })
}

impl Report {
    /// Streams the view row by row.
    pub fn write(
        &self,
        connection: &mut PgConnection,
        format: Format,
        now: Instant,
        out: &mut (dyn Write + Send),
    ) -> Result<()> {
        let (headings, cells): (Vec<_>, Vec<_>) =
            self.columns.iter().zip(&self.types).map(|(name, sql_type)| column(name, sql_type)).unzip();
        let query =
            format!("SELECT ARRAY[{}] AS cells FROM reports.{}", cells.join(", "), quoted_name(&self.name));
        connection.transaction(|connection| {
            local_time::set_present(connection, now)?;
            let rows = diesel::sql_query(query).load_iter::<Row, PgRowByRowLoadingMode>(connection)?;
            write_table(format, &headings, rows.map(|row| Ok(row?.cells)), out)
        })
    }
}

/// A column's heading, and the SQL that gives it as text.
fn column(name: &str, sql_type: &str) -> (Heading, String) {
    let shape = match sql_type {
        "numeric" => Shape::Decimal,
        "smallint" | "integer" | "bigint" => Shape::Whole,
        "boolean" => Shape::Truth,
        "date" => Shape::Date,
        _ => Shape::Text,
    };
    let as_text = match sql_type {
        "timestamp with time zone" => format!("import.shown({})", quoted_name(name)),
        _ => format!("{}::text", quoted_name(name)),
    };
    (Heading { name: name.to_owned(), shape }, as_text)
}
