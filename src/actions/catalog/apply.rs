use super::{Applied, future_instant, notify_clients};
use crate::actions::prelude::*;
use crate::db::local_time;
use crate::db::task::{Notice, Stored};
use crate::domain::catalog::{self, CatalogFile, rescheduling};
use crate::domain::usage::held;

/// States prices and settings. The file's reader has checked its form, and the catalog checks the rest.
#[derive(Validate)]
pub struct ApplyCatalog {
    pub file: CatalogFile,
    /// Mail the clients who pay a price that changes.
    pub notify: bool,
    /// A scheduled change that is called off first, so that the file can move or amend it in one step.
    pub replacing: Option<Scheduled>,
}

/// The prices of one item that are to change at one time.
#[derive(Clone)]
pub struct Scheduled {
    pub from: Moment,
    /// Such as `gpus.t4`.
    pub path: String,
}

impl Action for ApplyCatalog {
    type Output = Applied;
    const NEEDS: Permission = Permission::Admin;

    fn run(self, context: &mut Context<'_>) -> Result<Applied> {
        if let Some(Scheduled { from, path }) = self.replacing {
            let from = future_instant(context, from)?;
            rescheduling::call_off(context.db, from, None, Some(&path))?;
        }
        let changes = catalog::apply(context.db, &self.file, false, context.now)?;
        let mut told = 0;
        if self.notify {
            let from = local_time::resolve(context.db, self.file.effective_from()?)?;
            told = notify_clients(context, &changes, from, |from, news| Notice::PriceChange {
                from,
                changes: news.into_iter().map(Stored::Value).collect(),
            })?;
        }
        if !context.is_preview {
            held::retry_all(context.db, context.now)?;
        }
        Ok(Applied::noted(context, changes, told))
    }
}
