use chrono::Datelike;

use crate::actions::prelude::*;
use crate::db::local_time;
use crate::domain::invoices::numbers;
use crate::domain::moving_in;

/// Make this year's invoice numbers carry on from another system's. Only before the first is issued
///
/// With --reason, it skips ahead in a series that has begun, as after a restore, and records the gap.
#[derive(Args, Validate)]
pub struct SetNextNumber {
    #[validate(range(min = 1, max = 999_999_999))]
    counter: i32,
    /// Of credit notes instead
    #[arg(long)]
    credit_notes: bool,
    /// Of another year's series
    #[arg(long)]
    #[validate(range(min = 1970, max = 2199))]
    year: Option<i32>,
    /// Why the numbers before it are skipped. `tarifa report skipped_numbers` shows it
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    reason: Option<Text>,
}

impl Action for SetNextNumber {
    /// The next number, whole.
    type Output = String;
    const NEEDS: Permission = Permission::Operator;

    fn run(self, context: &mut Context<'_>) -> Result<String> {
        let year = self.year.unwrap_or(local_time::date(context.db, context.now)?.year());
        let prefix = format!("{}-{year}-", if self.credit_notes { "CN" } else { "INV" });
        match &self.reason {
            Some(reason) => numbers::skip(context.db, &prefix, self.counter, reason, context.now)?,
            None => moving_in::start_series(context.db, &prefix, self.counter)?,
        }
        Ok(format!("{prefix}{:06}", self.counter))
    }
}

/// Let the scheduled close and orders issue invoices again, after a restore
///
/// First skip any numbers that were issued since the backup, with `next-number`. A close by staff confirms too.
#[derive(Args, Validate)]
pub struct ConfirmRestore {}

impl Action for ConfirmRestore {
    /// Whether a restore was waiting for this.
    type Output = bool;
    const NEEDS: Permission = Permission::Operator;

    fn run(self, context: &mut Context<'_>) -> Result<bool> {
        numbers::confirm_restore(context.db)
    }
}
