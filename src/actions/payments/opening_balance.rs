use super::grant::NewBalance;
use crate::actions::prelude::*;
use crate::domain::{ledger, moving_in};

/// Replace a client's opening balance. The difference is posted against opening equity
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct AmendOpeningBalance {
    pub client: ClientRef,
    /// As in the import: positive for credit, negative for a debt
    #[arg(long, allow_negative_numbers = true)]
    #[validate(custom(function = signed_amount))]
    pub amount: Number,
    /// The client sees it on their statement
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

fn signed_amount(amount: &Number) -> Result<(), validator::ValidationError> {
    not_negative(&Number(amount.0.abs()))
}

impl Action for AmendOpeningBalance {
    type Output = NewBalance;
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<NewBalance> {
        let (client_id, amount) = (context.client(&self.client)?, self.amount.0);
        let earlier =
            moving_in::amend_opening_balance(context.db, client_id, amount, &self.reason, context.now)?;
        context.note_earlier("opening_balance", Some(earlier), Some(amount));
        Ok(NewBalance { balance: ledger::balance(context.db, client_id)? })
    }
}
