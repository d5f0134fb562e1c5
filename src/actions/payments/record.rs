use serde_json::json;

use crate::actions::prelude::*;
use crate::domain::clients;
use crate::domain::payments::bank;
use crate::domain::payments::directory::{self, PaymentDetails};
use crate::values::clock::require_past;

/// Record a bank payment from a client, and apply it to what they owe
///
/// It is stored as a statement's row would be, so the same payment again, or its statement later, adds nothing.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct RecordPayment {
    pub client: ClientRef,
    /// The bank's reference
    #[arg(long)]
    #[validate(length(max = 254))]
    pub reference: Text,
    #[arg(long, value_name = "DATE")]
    pub received_on: Moment,
    #[arg(long)]
    #[validate(custom(function = positive))]
    pub amount: Number,
}

impl Action for RecordPayment {
    type Output = PaymentDetails;
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<PaymentDetails> {
        let client_id = context.client(&self.client)?;
        let received_on = context.instant("received_on", self.received_on)?;
        require_past("received_on", received_on, context.now)?;
        let email = clients::get(context.db, client_id)?.email;
        let row = json!({
            "reference": self.reference,
            "received_on": received_on,
            "amount": self.amount,
            "client": email,
        });
        let reference = bank::record(context.db, client_id, row, context.now)?;
        directory::by_transfer(context.db, client_id, &reference)
    }
}
