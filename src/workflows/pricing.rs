//! Changing the catalog, and with it what held events are waiting for.

use diesel::PgConnection;

use crate::catalog::{self, CatalogFile, Change};
use crate::clock::Instant;
use crate::error::Result;
use crate::usage::held;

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
