use chrono::NaiveDate;
use rust_decimal::Decimal;

use crate::actions::prelude::*;
use crate::domain::ledger;

/// Give up what is still due on an invoice, as a bad debt
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct WriteOff {
    pub number: InvoiceNumber,
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
    /// The day on which the books show the loss. Today, unless given
    #[arg(long, value_name = "DATE")]
    pub on: Option<NaiveDate>,
}

#[derive(Serialize, ToSchema)]
pub struct WrittenOff {
    pub amount: Decimal,
}

impl Action for WriteOff {
    type Output = WrittenOff;
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<WrittenOff> {
        let client_id = context.invoice_owner(&self.number)?;
        let amount =
            ledger::write_off(context.db, client_id, &self.number, &self.reason, self.on, context.now)?;
        Ok(WrittenOff { amount })
    }
}
