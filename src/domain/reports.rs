//! Finds the views of the `reports` schema, whoever defined them.

use diesel::prelude::*;
use diesel::sql_types::{Nullable, Text};
use serde::Serialize;
use utoipa::ToSchema;

use crate::db::quoted_name;
use crate::domain::listing::Listing;
use crate::values::error::{Result, refusal};

#[derive(QueryableByName, Serialize, ToSchema)]
pub struct Report {
    #[diesel(sql_type = Text)]
    pub name: String,
    #[diesel(sql_type = Nullable<Text>)]
    pub description: Option<String>,
}

pub fn list(connection: &mut PgConnection) -> Result<Vec<Report>> {
    let query = "
        SELECT relname::text AS name, obj_description(oid, 'pg_class') AS description
        FROM pg_class
        WHERE relnamespace = 'reports'::regnamespace AND relkind IN ('v', 'm')
        ORDER BY relname";
    Ok(diesel::sql_query(query).load(connection)?)
}

#[derive(QueryableByName)]
pub struct Column {
    #[diesel(sql_type = Text)]
    pub name: String,
    #[diesel(sql_type = Text)]
    pub description: String,
}

/// The columns that have a description. Only a view that someone else added can lack any.
pub fn described_columns(connection: &mut PgConnection, report: &str) -> Result<Vec<Column>> {
    let query = "
        SELECT attname::text AS name, description
        FROM pg_class
        JOIN pg_attribute ON attrelid = pg_class.oid
        CROSS JOIN col_description(attrelid, attnum) AS description
        WHERE relnamespace = 'reports'::regnamespace AND relname = $1 AND description IS NOT NULL AND attnum > 0
        ORDER BY attnum";
    Ok(diesel::sql_query(query).bind::<Text, _>(report).load(connection)?)
}

pub fn find(connection: &mut PgConnection, name: &str) -> Result<Listing> {
    let wanted = name.trim_start_matches("reports.").replace('-', "_");
    let names: Vec<_> = list(connection)?.into_iter().map(|report| report.name).collect();
    match names.iter().find(|known| known.eq_ignore_ascii_case(&wanted)) {
        Some(known) => Listing::of(connection, &format!("reports.{}", quoted_name(known))),
        None => Err(refusal!(UnknownReport { name: name.into(), known: names.join(", ") })),
    }
}
