//! Actions on prices and agreements.

mod apply;
mod reschedule;
mod spot_price;

use std::collections::BTreeMap;

use chrono::NaiveDate;

pub use apply::{ApplyCatalog, Scheduled};
pub use reschedule::{CallOffAgreement, CallOffPrices, MoveAgreement};
pub use spot_price::ReportSpotPrice;

use super::prelude::*;
use crate::db::task::{Notice, PriceNews, Stored};
use crate::db::{local_time, queue};
use crate::domain::catalog::Change;
use crate::domain::services;
use crate::values::clock::Instant;

#[derive(Serialize, ToSchema)]
pub struct Applied {
    pub changes: Vec<Change>,
    /// How many clients are mailed about it.
    pub clients_told: usize,
}

impl Applied {
    /// Keeps the values that the changes replace in the audit line.
    fn noted(context: &mut Context<'_>, changes: Vec<Change>, clients_told: usize) -> Self {
        for change in changes.iter().filter(|change| change.before.is_some()) {
            context.note_earlier(&change.setting, change.before.as_ref(), None);
        }
        Self { changes, clients_told }
    }
}

/// Refuses a time that has come, since only what has not taken effect can be called off.
fn future_instant(context: &mut Context<'_>, from: Moment) -> Result<Instant> {
    let from = context.instant("from", from)?;
    if from <= context.now { Err(Error::invalid("from", Refusal::AlreadyInForce)) } else { Ok(from) }
}

/// Sends each client one mail, with the changes to the prices that they pay. Gives how many clients that is.
fn notify_clients(
    context: &mut Context<'_>,
    changes: &[Change],
    from: Instant,
    notice: impl Fn(Stored<NaiveDate>, Vec<PriceNews>) -> Notice,
) -> Result<usize> {
    let mut told = BTreeMap::<_, Vec<_>>::new();
    for change in changes {
        let Some((item_id, term)) = change.item_id.zip(change.term.as_deref()) else { continue };
        for payer in services::clients_paying(context.db, item_id, term, from)? {
            told.entry(payer.client_id).or_default().push(PriceNews {
                section: payer.section,
                item: payer.item,
                term: term.into(),
                before: change.before.clone(),
                after: change.after.clone(),
            });
        }
    }
    let (day, count) = (local_time::date(context.db, from)?, told.len());
    for (client_id, news) in told {
        queue::mail(context.db, client_id, notice(Stored::Value(day), news))?;
    }
    Ok(count)
}
