//! Brings a database up to date: runs the migrations, and reinstalls `sql/` when it has changed.

use diesel::migration::MigrationSource;
use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::sql_types::{Array, Text};
use diesel_migrations::{EmbeddedMigrations, MigrationHarness, embed_migrations};

use super::schema::installed_sql;
use super::{holds, sql_files, take_turn};
use crate::error::{Error, Result, refuse};
use crate::secret;

const MIGRATIONS: EmbeddedMigrations = embed_migrations!("migrations");

pub fn install(connection: &mut PgConnection) -> Result<()> {
    let migrations = MigrationSource::<Pg>::migrations(&MIGRATIONS).map_err(failed_migration)?;
    let versions: Vec<_> =
        migrations.iter().map(|migration| migration.name().version().to_string()).collect();
    let all_sql = sql_files::all_text();
    let digest = hex::encode(secret::digest(&(versions.concat() + &all_sql)));
    if is_installed(connection, &digest)? {
        return Ok(());
    }
    connection.transaction(|connection| {
        take_turn(connection, "install")?;
        if is_installed(connection, &digest)? {
            return Ok(());
        }
        check_server(connection)?;
        let applied = connection.applied_migrations().map_err(failed_migration)?;
        if let Some(unknown) = applied.iter().find(|version| !versions.contains(&version.to_string())) {
            refuse!("this database has migration {unknown}, from a newer Tarifa or another program");
        }
        if !applied.is_empty() {
            // Old views would stand in the way of a migration that alters a table.
            sql_files::uninstall(connection)?;
        }
        connection.run_pending_migrations(MIGRATIONS).map_err(failed_migration)?;
        sql_files::reinstall(connection)?;
        let reports: Vec<_> = all_sql
            .split("CREATE OR REPLACE VIEW ")
            .filter_map(|rest| rest.split(' ').next())
            .filter(|name| name.starts_with("reports."))
            .collect();
        diesel::delete(installed_sql::table).execute(connection)?;
        diesel::sql_query("INSERT INTO installed_sql (digest, reports) VALUES ($1, $2)")
            .bind::<Text, _>(&digest)
            .bind::<Array<Text>, _>(reports)
            .execute(connection)?;
        Ok(())
    })
}

fn is_installed(connection: &mut PgConnection, digest: &str) -> Result<bool> {
    let has_table =
        "EXISTS (SELECT FROM pg_tables WHERE (schemaname, tablename) = ('public', 'installed_sql'))";
    Ok(holds(connection, has_table)?
        && diesel::select(diesel::dsl::exists(installed_sql::table.find(digest))).get_result(connection)?)
}

fn check_server(connection: &mut PgConnection) -> Result<()> {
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

fn failed_migration(cause: Box<dyn std::error::Error + Send + Sync>) -> Error {
    Error::Unavailable(format!("cannot set up the database: {cause}"))
}
