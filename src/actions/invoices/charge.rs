use crate::actions::prelude::*;
use crate::domain::invoices::by_staff;
use crate::domain::invoices::directory::{self, InvoiceSummary};

/// Invoice a one-off charge now
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ChargeClient {
    pub client: ClientRef,
    /// Before VAT
    #[arg(long, value_name = "NET")]
    #[validate(custom(function = positive))]
    pub amount: Number,
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub description: Text,
}

impl Action for ChargeClient {
    type Output = InvoiceSummary;
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<InvoiceSummary> {
        let client_id = context.client(&self.client)?;
        let number = by_staff::charge(context.db, client_id, self.amount.0, &self.description, context.now)?;
        directory::summary(context.db, client_id, &number, context.now)
    }
}
