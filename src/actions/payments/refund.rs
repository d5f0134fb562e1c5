use rust_decimal::Decimal;

use crate::actions::prelude::*;
use crate::domain::payments::refunds;
use crate::values::kinds::PaymentMethod;

/// Pay a client's credit back the way that a payment came
///
/// To refund a paid invoice, issue a credit note first. A card refund is sent by the job queue. A
/// transfer is only recorded: make it at your bank.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct RefundPayment {
    /// The payment's reference. Or the client's email, to refund by transfer what no payment brought, such as an
    /// opening balance
    pub reference: Text,
    /// As much as can be, unless given
    #[arg(long)]
    #[validate(custom(function = positive))]
    pub amount: Option<Number>,
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

#[derive(Serialize, ToSchema)]
pub struct Refund {
    pub amount: Decimal,
    pub method: PaymentMethod,
}

impl Action for RefundPayment {
    type Output = Refund;
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<Refund> {
        let payment = refunds::find_payment(context.db, &self.reference)?;
        context.about(payment.client_id);
        let wanted = self.amount.map(|amount| amount.0);
        let amount = refunds::refund(context.db, &payment, wanted, &self.reason, context.now)?;
        Ok(Refund { amount, method: payment.method })
    }
}
