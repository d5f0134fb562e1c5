//! Creating other databases on a server: the private cluster's own, and the demo's.

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use diesel::sql_types::Text;

use super::{TextRow, quoted_name};
use crate::values::error::{Result, refusal, refuse};

const DEMO_MARK: &str = "Tarifa demo: replaced whenever the demo starts";

pub fn current_name(connection: &mut PgConnection) -> Result<String> {
    Ok(diesel::sql_query("SELECT current_database()::text AS text").get_result::<TextRow>(connection)?.text)
}

/// The database's comment, where it exists. Others who create one wait until this connection closes.
fn comment_on(connection: &mut PgConnection, name: &str) -> Result<Option<String>> {
    connection.batch_execute("SELECT pg_advisory_lock(hashtext('tarifa'), hashtext('create database'))")?;
    let query = "
        SELECT coalesce(shobj_description(oid, 'pg_database'), '') AS text
        FROM pg_database
        WHERE datname = $1";
    let row = diesel::sql_query(query).bind::<Text, _>(name).get_result::<TextRow>(connection).optional()?;
    Ok(row.map(|row| row.text))
}

pub fn create_if_missing(mut connection: PgConnection, name: &str) -> Result<()> {
    if comment_on(&mut connection, name)?.is_none() {
        connection.batch_execute(&format!("CREATE DATABASE {}", quoted_name(name)))?;
    }
    Ok(())
}

/// Makes an empty database for the demo. It drops only one that an earlier demo made.
pub fn replace_demo(mut connection: PgConnection, name: &str) -> Result<()> {
    let quoted = quoted_name(name);
    match comment_on(&mut connection, name)?.as_deref() {
        None => {}
        Some(DEMO_MARK) => connection.batch_execute(&format!("DROP DATABASE {quoted}")).map_err(|cause| {
            refusal!(UnsuitableDatabase, "cannot replace the last demo; is it still running? {cause}")
        })?,
        Some(_) => {
            refuse!(UnsuitableDatabase, "the database {name} exists and is not a demo, so it was left alone")
        }
    }
    connection.batch_execute(&format!("CREATE DATABASE {quoted}"))?;
    Ok(connection.batch_execute(&format!("COMMENT ON DATABASE {quoted} IS '{DEMO_MARK}'"))?)
}
