use crate::actions::prelude::*;
use crate::domain::invoices::numbers;

/// Make invoice numbers carry on from another system's. Only before the first of their series is issued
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
        numbers::set_next(
            context.db,
            self.credit_notes,
            self.year,
            self.counter,
            self.reason.as_deref(),
            context.now,
        )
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
