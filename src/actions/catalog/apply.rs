use super::{Applied, notify_clients};
use crate::actions::prelude::*;
use crate::db::local_time;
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
            notify_clients(context, &changes, from)?;
        }
        if !context.is_preview {
            held::retry_all(context.db, context.now)?;
        }
        for change in changes.iter().filter(|change| change.before.is_some()) {
            context.note_earlier(&change.setting, change.before.as_ref(), None);
        }
        Ok(Applied { changes })
    }
}
