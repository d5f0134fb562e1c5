use crate::actions::prelude::*;
use crate::domain::payments::bank;
use crate::domain::{clients, invoices};
use crate::values::kinds::ReceiptClass;

/// Give a bank receipt in suspense to a client
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct MatchReceipt {
    pub reference: Text,
    /// The client's email or id, or the number of the invoice that it pays
    pub payer: Text,
}

impl Action for MatchReceipt {
    type Output = ();
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let invoice = Some(&*self.payer).filter(|payer| !clients::is_email_or_id(payer));
        let client_id = match invoice {
            Some(number) => invoices::owner(context.db, number),
            None => clients::find(context.db, &self.payer).map(|client| client.id),
        };
        let client_id = context.about(client_id.map_err(|error| error.at_field("payer"))?);
        bank::assign(context.db, &self.reference, client_id, invoice, context.now)
    }
}

/// Book a bank receipt in suspense as the gateway's payout, or as nothing to do with billing
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ClassifyReceipt {
    pub reference: Text,
    pub class: ReceiptClass,
}

impl Action for ClassifyReceipt {
    type Output = ();
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        bank::classify(context.db, &self.reference, self.class)
    }
}

/// Take a bank receipt back into suspense, reopening what it paid
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct UnmatchReceipt {
    pub reference: Text,
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

impl Action for UnmatchReceipt {
    type Output = ();
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        bank::unmatch(context.db, &self.reference, &self.reason, context.now)
    }
}

/// Take a mistaken bank receipt out of the books, reopening what it paid. Its reference can then be used again
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct VoidPayment {
    pub reference: Text,
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

impl Action for VoidPayment {
    type Output = ();
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        bank::void(context.db, &self.reference, &self.reason, context.now)
    }
}
