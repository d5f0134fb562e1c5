use rust_decimal::Decimal;

use crate::actions::prelude::*;
use crate::domain::ledger;

/// Give a client credit, at the provider's expense. It pays their open invoices, oldest first
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct GrantCredit {
    pub client: ClientRef,
    #[arg(long)]
    #[validate(custom(function = positive))]
    pub amount: Number,
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
    /// When what is not used by then lapses
    #[arg(long, value_name = "TIME")]
    pub until: Option<Moment>,
}

#[derive(Serialize, ToSchema)]
pub struct NewBalance {
    /// Positive where the client has credit.
    pub balance: Decimal,
}

impl Action for GrantCredit {
    type Output = NewBalance;
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<NewBalance> {
        let client_id = context.client(&self.client)?;
        let until = context.optional_instant("until", self.until)?;
        ledger::grant(context.db, client_id, (self.amount.0, &self.reason), until, context.now)?;
        Ok(NewBalance { balance: ledger::balance(context.db, client_id)? })
    }
}
