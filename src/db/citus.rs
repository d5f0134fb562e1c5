//! Distributing an installation over a Citus cluster.

use diesel::PgConnection;
use diesel::connection::SimpleConnection;

use super::sql_files::{self, IS_DISTRIBUTED};
use super::{advisory_lock, holds, transaction_with_retries};
use crate::values::error::{Result, refuse};

/// Moves usage and invoice files to Citus's workers, all or nothing. Gives false where they are there already.
pub fn distribute(connection: &mut PgConnection) -> Result<bool> {
    transaction_with_retries(connection, |connection| {
        advisory_lock(connection, "install")?;
        if holds(connection, IS_DISTRIBUTED)? {
            return Ok(false);
        }
        if !holds(connection, "EXISTS (SELECT FROM pg_extension WHERE extname = 'citus')")? {
            refuse!(UnsuitableDatabase, "this database does not have the extension citus");
        }
        if !holds(connection, "EXISTS (SELECT FROM citus_get_active_worker_nodes())")? {
            refuse!(UnsuitableDatabase, "Citus has no workers; add each with citus_add_node");
        }
        stop_intake(connection)?;
        sql_files::uninstall(connection)?;
        sql_files::move_to_workers(connection)?;
        sql_files::install(connection)?;
        Ok(true)
    })
}

/// Until the transaction ends, no fact is stored, and every one that was committed can be read.
pub(super) fn stop_intake(connection: &mut PgConnection) -> Result<()> {
    // A backup does not upgrade, and in a database of release 0.1.0 the bucket's own lock stops intake too.
    let is_from_first_release = holds(connection, "to_regproc('store.stop_intake') IS NULL")?;
    let lock = if is_from_first_release { "store.lock_bucket" } else { "store.stop_intake" };
    Ok(connection.batch_execute(&format!("SELECT {lock}(id) FROM (TABLE buckets ORDER BY id) AS bucket"))?)
}
