//! Actions on prices and agreements.

mod apply;
mod reschedule;

use std::collections::BTreeMap;

pub use apply::ApplyCatalog;
pub use reschedule::{CallOffPrices, MoveAgreement};

use super::prelude::*;
use crate::db::task::Notice;
use crate::db::{local_time, queue};
use crate::domain::catalog::Change;
use crate::domain::services;
use crate::values::clock::Instant;
use crate::values::period;

#[derive(Serialize, ToSchema)]
pub struct Applied {
    pub changes: Vec<Change>,
}

impl Applied {
    /// Keeps the values that the changes replace in the audit line.
    fn noted(context: &mut Context<'_>, changes: Vec<Change>) -> Self {
        for change in changes.iter().filter(|change| change.before.is_some()) {
            context.note_earlier(&change.setting, change.before.as_ref(), None);
        }
        Self { changes }
    }
}

/// Sends each client one mail, made of the day and the changes to the prices that their services use.
fn notify_clients(
    context: &mut Context<'_>,
    changes: &[Change],
    from: Instant,
    notice: impl Fn(String, &[&Change]) -> Notice,
) -> Result<()> {
    let mut told = BTreeMap::<_, Vec<_>>::new();
    for change in changes {
        let Some(item_id) = change.item_id else { continue };
        for client_id in services::clients_using(context.db, item_id, from)? {
            told.entry(client_id).or_default().push(change);
        }
    }
    let day = period::day(local_time::date(context.db, from)?);
    told.into_iter()
        .try_for_each(|(client_id, own)| queue::mail(context.db, client_id, notice(day.clone(), &own)))
}
