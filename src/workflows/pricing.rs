//! Changing the catalog, and with it what held events are waiting for.

use diesel::PgConnection;

use crate::domain::catalog::{self, CatalogFile, Change};
use crate::domain::usage::held;
use crate::values::clock::Instant;
use crate::values::error::Result;

pub fn apply_catalog(
    connection: &mut PgConnection,
    file: &CatalogFile,
    is_dry_run: bool,
    now: Instant,
) -> Result<Vec<Change>> {
    let changes = catalog::apply(connection, file, is_dry_run, now)?;
    if !is_dry_run {
        held::retry_all(connection, now)?;
    }
    Ok(changes)
}
