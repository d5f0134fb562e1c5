use super::{Applied, notify_clients};
use crate::actions::prelude::*;
use crate::db::local_time;
use crate::db::task::Notice;
use crate::domain::catalog::{self, CatalogFile};
use crate::domain::usage::held;

/// States prices and settings. The file's reader has checked its form, and the catalog checks the rest.
#[derive(Validate)]
pub struct ApplyCatalog {
    pub file: CatalogFile,
    /// Mail the clients whose services use a price that changes.
    pub notify: bool,
}

impl Action for ApplyCatalog {
    type Output = Applied;
    const NEEDS: Permission = Permission::Admin;

    fn run(self, context: &mut Context<'_>) -> Result<Applied> {
        let changes = catalog::apply(context.db, &self.file, false, context.now)?;
        if self.notify {
            let from = local_time::resolve(context.db, self.file.effective_from()?)?;
            notify_clients(context, &changes, from, |from, own| Notice::PriceChange {
                from,
                changes: own.iter().map(|change| change.in_words()).collect(),
            })?;
        }
        if !context.is_preview {
            held::retry_all(context.db, context.now)?;
        }
        Ok(Applied::noted(context, changes))
    }
}
