//! Actions on prices and agreements.

mod apply;

use std::collections::BTreeMap;

pub use apply::ApplyCatalog;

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

/// Sends each client one mail, with the changes to the prices that their services use.
fn notify_clients(context: &mut Context<'_>, changes: &[Change], from: Instant) -> Result<()> {
    let mut told = BTreeMap::<_, Vec<_>>::new();
    for change in changes {
        let Some(item_id) = change.item_id else { continue };
        for client_id in services::clients_using(context.db, item_id, from)? {
            told.entry(client_id).or_default().push(change.in_words());
        }
    }
    let day = period::day(local_time::date(context.db, from)?);
    told.into_iter().try_for_each(|(client_id, changes)| {
        queue::mail(context.db, client_id, Notice::PriceChange { from: day.clone(), changes })
    })
}
