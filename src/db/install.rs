//! Brings a database up to date: runs the migrations, and reinstalls `sql/` when it has changed.

use diesel::connection::SimpleConnection;
use diesel::migration::MigrationSource;
use diesel::pg::Pg;
use diesel::prelude::*;
use diesel_migrations::{EmbeddedMigrations, MigrationHarness, embed_migrations};

use super::schema::installed_sql;
use super::{TextRow, accountant, advisory_lock, errors, holds, sql_files};
use crate::runtime::secret;
use crate::values::error::{Error, Result, refuse};

const MIGRATIONS: EmbeddedMigrations = embed_migrations!("migrations");
const VERSION: &str = concat!(
    env!("CARGO_PKG_VERSION_MAJOR"),
    ".",
    env!("CARGO_PKG_VERSION_MINOR"),
    ".",
    env!("CARGO_PKG_VERSION_PATCH")
);
const HAS_SCHEMA: &str =
    "EXISTS (SELECT FROM pg_tables WHERE (schemaname, tablename) = ('public', 'installed_sql'))";

/// A restore leaves its mark in the digest, as an older backup has no other place for it.
const NOTE_RESTORE: &str = "
    INSERT INTO unconfirmed_restores (restored_at) SELECT now() FROM installed_sql WHERE digest = 'restored';
    UPDATE gateway_comparisons SET is_stale = true FROM installed_sql WHERE digest = 'restored';";

/// The other sessions that hold a lock on one of this database's tables or views.
const BLOCKERS: &str = "
    SELECT concat(
        'process ', pid, ' of the role ', usename, ' (' || nullif(application_name, '') || ')',
        ', ' || state, ' since ' || date_trunc('second', xact_start)
    ) AS text
    FROM pg_stat_activity
    WHERE pid <> pg_backend_pid() AND usename IS NOT NULL AND pid IN (
        SELECT pid FROM pg_locks
        WHERE granted AND relation >= 16384
            AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
    )
    ORDER BY xact_start";

fn migration_versions() -> Result<Vec<String>> {
    let migrations = MigrationSource::<Pg>::migrations(&MIGRATIONS).map_err(failed_migration)?;
    Ok(migrations.iter().map(|migration| migration.name().version().to_string()).collect())
}

fn digest() -> Result<String> {
    Ok(hex::encode(secret::digest(
        &[VERSION.into(), migration_versions()?.concat(), sql_files::all_text()].concat(),
    )))
}

/// A statement that fails where the schema is one that this program does not know.
pub(super) fn refusal_of_newer() -> Result<String> {
    let migrations = migration_versions()?.join(",");
    Ok(format!(
        "SELECT public.refuse(
            'schema_is_known', 'the data is from a newer Tarifa, ' || version || ', and this is {VERSION}'
        )
        FROM public.installed_sql
        WHERE string_to_array(version, '.')::integer[] > string_to_array('{VERSION}', '.')::integer[]
            OR NOT ARRAY(SELECT version::text FROM public.__diesel_schema_migrations) <@ '{{{migrations}}}';\n"
    ))
}

pub fn install(connection: &mut PgConnection) -> Result<()> {
    if is_current(connection)? {
        return Ok(());
    }
    match upgrade(connection) {
        Err(error) if errors::is_lock_timeout(&error) => {
            let blockers: Vec<TextRow> = diesel::sql_query(BLOCKERS).load(connection)?;
            let named: Vec<_> = blockers.into_iter().map(|row| row.text).collect();
            Err(Error::Unavailable(format!(
                "the database cannot be upgraded while others use it, and nothing was changed. \
                 End these sessions, as with pg_terminate_backend, and start again: {}",
                if named.is_empty() { "(they have ended meanwhile)".into() } else { named.join("; ") }
            )))
        }
        outcome => outcome,
    }
}

fn upgrade(connection: &mut PgConnection) -> Result<()> {
    connection.transaction(|connection| {
        advisory_lock(connection, "install")?;
        if is_current(connection)? {
            return Ok(());
        }
        // Everyone else's queries wait behind this one's locks, so it must not wait long itself.
        connection.batch_execute("SET LOCAL lock_timeout = '10s'")?;
        check_server(connection)?;
        if has_schema(connection)? {
            connection.batch_execute(&refusal_of_newer()?)?;
            // Old views would stand in the way of a migration that alters a table.
            sql_files::uninstall(connection)?;
        } else if !connection.applied_migrations().map_err(failed_migration)?.is_empty() {
            refuse!(
                UnsuitableDatabase,
                "this database belongs to another program; give Tarifa one of its own"
            );
        }
        connection.run_pending_migrations(MIGRATIONS).map_err(failed_migration)?;
        sql_files::install(connection)?;
        accountant::grant_to_all(connection)?;
        connection.batch_execute(NOTE_RESTORE)?;
        diesel::delete(installed_sql::table).execute(connection)?;
        let row = (
            installed_sql::digest.eq(digest()?),
            installed_sql::version.eq(VERSION),
            installed_sql::reports.eq(sql_files::public_views()),
        );
        Ok(diesel::insert_into(installed_sql::table).values(row).execute(connection).map(drop)?)
    })
}

pub(super) fn has_schema(connection: &mut PgConnection) -> Result<bool> {
    holds(connection, HAS_SCHEMA)
}

/// Whether the schema is this very program's.
pub fn is_current(connection: &mut PgConnection) -> Result<bool> {
    let same = diesel::select(diesel::dsl::exists(installed_sql::table.find(digest()?)));
    Ok(has_schema(connection)? && same.get_result(connection)?)
}

pub(super) fn check_server(connection: &mut PgConnection) -> Result<()> {
    for (condition, need) in [
        ("current_setting('server_version_num')::integer >= 150000", "PostgreSQL 15 or later"),
        ("current_setting('server_encoding') = 'UTF8'", "a database whose encoding is UTF8"),
        ("EXISTS (SELECT FROM pg_collation WHERE collname = 'und-x-icu')", "a PostgreSQL built with ICU"),
        (
            "EXISTS (SELECT FROM pg_available_extensions WHERE name = 'btree_gist')",
            "the extension btree_gist, from the package `postgresql-contrib`",
        ),
    ] {
        if !holds(connection, condition)? {
            return Err(Error::Unavailable(format!("Tarifa needs {need}")));
        }
    }
    Ok(())
}

/// The server's settings without which a commit may not survive a crash, where they are off.
pub fn lost_durability(connection: &mut PgConnection) -> Result<Vec<String>> {
    let query = "
        SELECT name AS text FROM pg_settings
        WHERE name IN ('fsync', 'synchronous_commit') AND setting = 'off'";
    Ok(diesel::sql_query(query).load::<TextRow>(connection)?.into_iter().map(|row| row.text).collect())
}

fn failed_migration(cause: Box<dyn std::error::Error + Send + Sync>) -> Error {
    Error::Unavailable(format!("cannot set up the database: {cause}"))
}
