//! Locking the books, and numbering their accounts.

use chrono::NaiveDate;

use super::prelude::*;
use crate::db::local_time;
use crate::domain::ledger::account_numbers;
use crate::domain::ledger::lock_date::{self, Move};

/// Post nothing before a day from now on
///
/// What arrives for a locked day is posted on the first open one, with its true date beside it.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct LockBooks {
    /// The first day that stays open. To lock March, give 1 April
    #[arg(long, value_name = "DATE")]
    pub until: NaiveDate,
}

impl Action for LockBooks {
    type Output = ();
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let (until, today) = (self.until, local_time::date(context.db, context.now)?);
        if until > today {
            return Err(Error::invalid("until", Refusal::LockInTheFuture { today }));
        }
        match lock_date::get(context.db)? {
            Some(locked) if locked > until => refuse!(AlreadyLocked { until: locked }),
            Some(locked) if locked == until => Ok(()),
            earlier => move_lock(context, earlier, until, None),
        }
    }
}

/// Open locked days again. Reports that were handed over for them can then change
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct UnlockBooks {
    /// The first day to open. Earlier ones stay locked
    #[arg(long, value_name = "DATE")]
    pub from: NaiveDate,
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

impl Action for UnlockBooks {
    type Output = ();
    const NEEDS: Permission = Permission::Admin;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        match lock_date::get(context.db)? {
            earlier if earlier > Some(self.from) => {
                move_lock(context, earlier, self.from, Some(&self.reason))
            }
            _ => Err(Error::invalid("from", Refusal::NotLocked)),
        }
    }
}

fn move_lock(
    context: &mut Context<'_>,
    earlier: Option<NaiveDate>,
    until: NaiveDate,
    reason: Option<&str>,
) -> Result<()> {
    context.note_earlier("lock_date", earlier, Some(until));
    lock_date::set(context.db, Move { until, at: context.now, actor: context.actor.name(), reason })
}

/// Give an account the number that it has in your own books
///
/// The number also holds for the accounts below it that have none. The report `accounts` lists them all.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NumberAccount {
    /// Such as assets:bank or revenues:sales:domestic:19
    pub account: Text,
    /// Leave it out to remove the account's number
    #[validate(length(max = 50))]
    pub number: Option<Text>,
}

impl Action for NumberAccount {
    type Output = ();
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let earlier = account_numbers::set(context.db, &self.account, self.number.as_deref())?;
        context.note_earlier("number", earlier.as_deref(), self.number.as_deref());
        Ok(())
    }
}
