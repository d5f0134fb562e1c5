use chrono::NaiveDate;

use crate::actions::prelude::*;
use crate::domain::moving_in::rehearsal;
use crate::domain::payments::debits::{self, DebitFile};

/// Put what is due under mandates into a file of SEPA direct debits, and tell each payer
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct CreateDebitFile {
    /// The day of collection. Invoices that are due by then go in [default: the first that leaves payers their notice]
    #[arg(long = "on", value_name = "DATE")]
    pub collect_on: Option<NaiveDate>,
}

impl Action for CreateDebitFile {
    type Output = DebitFile;
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<DebitFile> {
        if rehearsal::is_on(context.db)? {
            refuse!(DebitInRehearsal);
        }
        debits::create(context.db, self.collect_on, context.now)
    }
}

/// Withdraw a debit, or a whole file, that never went to the bank or that the bank rejected
///
/// Payers are told, and the invoices can go into the next file. This does not stop a bank that has the file.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct WithdrawDebits {
    /// Of a debit, or of a file
    pub id: Text,
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

#[derive(Serialize, ToSchema)]
pub struct Withdrawn {
    pub debits: i64,
}

impl Action for WithdrawDebits {
    type Output = Withdrawn;
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<Withdrawn> {
        Ok(Withdrawn { debits: debits::withdraw(context.db, &self.id, &self.reason)? })
    }
}

/// Record that a collected debit came back, where its statement was not understood as a return
///
/// Its invoice is open again, and the payer is told. This cannot be undone.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ReturnDebit {
    pub id: Text,
    /// The day on which the bank took it back
    #[arg(long = "on", value_name = "DATE")]
    pub returned_on: NaiveDate,
    /// What the bank took beyond the debit
    #[arg(long)]
    #[validate(custom(function = not_negative))]
    pub fee: Option<Number>,
    /// The bank's code for why, such as AM04
    #[arg(long)]
    #[validate(length(equal = 4))]
    pub code: Option<Text>,
}

impl Action for ReturnDebit {
    type Output = ();
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let taken = (self.returned_on, self.fee.map(|fee| fee.0).unwrap_or_default());
        let payer = debits::record_return(context.db, &self.id, taken, self.code.as_deref(), context.now)?;
        context.about(payer);
        Ok(())
    }
}
