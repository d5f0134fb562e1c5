//! Brings a database up to date: runs the migrations, and reinstalls `sql/` when it has changed.

use diesel::connection::SimpleConnection;
use diesel::migration::MigrationSource;
use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::sql_types::{Array, Text};
use diesel_migrations::{EmbeddedMigrations, MigrationHarness, embed_migrations};

use super::schema::installed_sql;
use super::{holds, take_turn, transaction_past_deadlocks};
use crate::error::{Error, Result, refuse};
use crate::secret;

const MIGRATIONS: EmbeddedMigrations = embed_migrations!("migrations");

macro_rules! sql_files {
    ($($name:literal),+ $(,)?) => {
        &[$(($name, include_str!(concat!("../../sql/", $name, ".sql")))),+]
    };
}

/// In order of dependence.
const SQL_FILES: &[(&str, &str)] = sql_files![
    "store/reading",
    "store/writing",
    "rating/arithmetic",
    "rating/calendar",
    "rating/agreements",
    "rating/scope",
    "rating/prices",
    "rating/price_lists",
    "rating/policies",
    "rating/periods",
    "rating/parts",
    "rating/spans",
    "rating/hourly_rates",
    "rating/compute",
    "rating/monthly_fees",
    "rating/sums",
    "rating/traffic",
    "rating/meter_quantities",
    "rating/meters",
    "rating/lines",
    "rating/one_pass",
    "rating/plans",
    "rating/service_levels",
    "rating/agreement_lines",
    "rating/vat",
    "rating/client_totals",
    "ledger/post",
    "ledger/standing",
    "ledger/settle",
    "ledger/adjustments",
    "ledger/grants",
    "billing/line_types",
    "billing/corrections",
    "billing/unbilled",
    "billing/freeze",
    "billing/issue",
    "billing/credit_offsets",
    "billing/credit",
    "billing/one_off",
    "billing/plans",
    "billing/close",
    "billing/running_bill",
    "billing/backtest",
    "credit/available",
    "credit/grants",
    "payments/receive",
    "payments/bank",
    "payments/refunds",
    "payments/chargebacks",
    "payments/arrears",
    "import/faults",
    "usage/sessions",
    "usage/levels",
    "usage/sums",
    "usage/follow",
    "usage/reading",
    "usage/receive",
    "usage/held",
    "usage/facts",
    "catalog/stating",
    "catalog/checks",
    "catalog/classes",
    "import/clients",
    "import/configurations",
    "catalog/plans",
    "catalog/export",
    "import/services",
    "import/resize",
    "import/order",
    "import/sessions",
    "import/transfers",
    "import/payments",
    "import/invoices",
    "import/balances",
    "import/cards",
    "import/projects",
    "usage/nova",
    "webhooks/announce",
    "evidence/facts",
    "evidence/plans",
    "evidence/terms",
    "evidence/document",
    "checks/books",
    "checks/usage",
    "billing/estimate",
    "usage/report",
    "reports/invoices",
    "reports/ledger",
    "reports/payments",
    "reports/vat",
    "reports/revenue",
    "reports/focus",
    "reports/attention",
    "reports/unbilled_usage",
    "reports/facts",
    "reports/events",
    "reports/service_levels",
    "pages/client",
    "pages/prices",
    "pages/staff",
    "pages/costs",
    "pages/metering",
    "pages/credit",
    "pages/disputes",
    "pages/accounting_model",
    "pages/service_levels",
];

const UNINSTALL: &[(&str, &str)] = sql_files!["uninstall"];
const DISTRIBUTE: &[(&str, &str)] = sql_files!["citus/distribute"];
/// They replace functions of `store`, once the events are on Citus.
const CITUS_FILES: &[(&str, &str)] = sql_files!["citus/reading", "citus/writing"];
const IS_DISTRIBUTED: &str =
    "EXISTS (SELECT FROM pg_tables WHERE (schemaname, tablename) = ('shards', 'events'))";

fn text_of(files: &[(&str, &str)]) -> String {
    files.iter().map(|(_, sql)| *sql).collect()
}

pub fn install(connection: &mut PgConnection) -> Result<()> {
    let migrations = MigrationSource::<Pg>::migrations(&MIGRATIONS).map_err(failed_migration)?;
    let versions: Vec<_> =
        migrations.iter().map(|migration| migration.name().version().to_string()).collect();
    let all_sql = [UNINSTALL, SQL_FILES, CITUS_FILES].map(text_of).concat();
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
            run_locally(connection, UNINSTALL)?;
        }
        connection.run_pending_migrations(MIGRATIONS).map_err(failed_migration)?;
        replace_sql(connection)?;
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

fn replace_sql(connection: &mut PgConnection) -> Result<()> {
    run_locally(connection, UNINSTALL)?;
    run_locally(connection, SQL_FILES)?;
    if holds(connection, IS_DISTRIBUTED)? {
        run_locally(connection, CITUS_FILES)?;
    }
    Ok(())
}

/// Citus would otherwise copy each view and function to its workers, which need none of them.
fn run_locally(connection: &mut PgConnection, files: &[(&str, &str)]) -> Result<()> {
    connection.batch_execute("SET LOCAL citus.enable_ddl_propagation = off")?;
    run(connection, files)?;
    Ok(connection.batch_execute("SET LOCAL citus.enable_ddl_propagation = on")?)
}

fn run(connection: &mut PgConnection, files: &[(&str, &str)]) -> Result<()> {
    files.iter().try_for_each(|(name, sql)| {
        connection.batch_execute(sql).map_err(|cause| match Error::from(cause) {
            Error::Database(cause) => Error::Unavailable(format!("cannot install sql/{name}.sql: {cause}")),
            refusal => refusal,
        })
    })
}

/// Moves the events to Citus's workers, all or nothing. Gives false where they are there already.
pub fn distribute(connection: &mut PgConnection) -> Result<bool> {
    transaction_past_deadlocks(connection, |connection| {
        take_turn(connection, "install")?;
        if holds(connection, IS_DISTRIBUTED)? {
            return Ok(false);
        }
        if !holds(connection, "EXISTS (SELECT FROM pg_extension WHERE extname = 'citus')")? {
            refuse!("this database does not have the extension citus");
        }
        if !holds(connection, "EXISTS (SELECT FROM citus_get_active_worker_nodes())")? {
            refuse!("Citus has no workers; add each with citus_add_node");
        }
        connection.batch_execute(
            "SELECT pg_advisory_xact_lock(bucket_lock(id)) FROM generate_series(0, 31) AS id",
        )?;
        run_locally(connection, UNINSTALL)?;
        run(connection, DISTRIBUTE)?;
        replace_sql(connection)?;
        Ok(true)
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
