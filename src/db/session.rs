//! Opening a connection, directly or through a pooler such as PgBouncer.

use diesel::connection::{CacheSize, SimpleConnection};
use diesel::prelude::*;

use super::{Address, advisory_lock, holds, quoted_name, siblings};
use crate::values::error::Result;

/// JIT only slows these queries. Closing relies on each statement seeing the latest commits.
const SETTINGS: [&str; 7] = [
    "jit = off",
    "default_transaction_isolation = 'read committed'",
    "search_path = public",
    "TimeZone = 'UTC'",
    "DateStyle = 'ISO, YMD'",
    "work_mem = '32MB'",
    "client_min_messages = error",
];

/// Without the timeouts, a database machine that vanishes would hold a connection for hours.
const DEFAULT_PARAMETERS: [(&str, &str); 5] = [
    ("application_name", "tarifa"),
    ("connect_timeout", "10"),
    ("keepalives_idle", "10"),
    ("keepalives_interval", "5"),
    ("keepalives_count", "4"),
];

/// A pooler gives itself away by passing the application's name on with SET, and not as it connects.
const IS_POOLED: &str = "(SELECT source <> 'client' FROM pg_settings WHERE name = 'application_name')";
const ROLE_LACKS_SETTINGS: &str = "
    NOT pg_is_in_recovery() AND current_setting('transaction_read_only') = 'off' AND NOT EXISTS (
        SELECT FROM pg_db_role_setting
        JOIN pg_database AS database ON database.oid = setdatabase AND datname = current_database()
        JOIN pg_roles AS role ON role.oid = setrole AND rolname = current_user
        WHERE 'client_min_messages=error' = ANY (setconfig)
    )";

pub fn connect(address: &Address) -> Result<PgConnection> {
    let address =
        DEFAULT_PARAMETERS.iter().fold(address.clone(), |address, (key, value)| address.or(key, value));
    let mut connection =
        PgConnection::establish(address.as_str()).map_err(|cause| address.unreachable(&cause))?;
    connection.batch_execute(&SETTINGS.map(|setting| format!("SET {setting};")).concat())?;
    if holds(&mut connection, IS_POOLED)? {
        connection.set_prepared_statement_cache_size(CacheSize::Disabled);
        give_role_the_settings(&mut connection)?;
    }
    Ok(connection)
}

/// Behind a pooler each transaction may get another session, so the settings must be the role's defaults.
fn give_role_the_settings(connection: &mut PgConnection) -> Result<()> {
    if !holds(connection, ROLE_LACKS_SETTINGS)? {
        return Ok(());
    }
    connection.transaction(|connection| {
        advisory_lock(connection, "role settings")?;
        let database = quoted_name(&siblings::current_name(connection)?);
        let statement = |setting| format!("ALTER ROLE CURRENT_USER IN DATABASE {database} SET {setting};");
        Ok(connection.batch_execute(&SETTINGS.map(statement).concat())?)
    })
}
