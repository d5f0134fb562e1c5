use crate::actions::prelude::*;
use crate::domain::disputes;
use crate::domain::invoices::by_staff::{self, Credited};

/// Contest a line of an invoice
///
/// Its amount is neither chased nor charged until staff have answered.
#[derive(Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct OpenDispute {
    pub number: InvoiceNumber,
    pub position: i32,
    /// What is wrong
    #[validate(length(max = 1000))]
    pub message: Text,
    /// The differences that the account pages found in the client's own records.
    #[serde(skip)]
    pub comparison: Option<String>,
}

impl Action for OpenDispute {
    type Output = ();
    const NEEDS: Permission = Permission::Billing;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let line = (context.invoice_owner(&self.number)?, &*self.number, self.position);
        disputes::open(context.db, line, &self.message, self.comparison.as_deref(), context.now)
    }
}

/// Answer a client who contests a line, and settle the dispute
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct AnswerDispute {
    pub number: InvoiceNumber,
    /// The line's position
    pub position: i32,
    /// It is mailed to the client
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub answer: Text,
    /// Also credit this much, VAT included
    #[arg(long, value_name = "GROSS")]
    #[validate(custom(function = positive))]
    pub amount: Option<Number>,
}

#[derive(Serialize, ToSchema)]
pub struct SettledDispute {
    pub credit_note: Option<String>,
}

impl Action for AnswerDispute {
    type Output = SettledDispute;
    const NEEDS: Permission = Permission::AnyStaff;

    fn run(self, context: &mut Context<'_>) -> Result<SettledDispute> {
        let line = (context.invoice_owner(&self.number)?, &*self.number, self.position);
        let mut credit_note = None;
        if let Some(gross) = self.amount {
            context.require(Permission::Accounts)?;
            let (what, reason) = (Credited::Gross(gross.0), format!("Dispute of line {}", self.position));
            credit_note = Some(by_staff::credit(context.db, &self.number, what, &reason, context.now)?);
        }
        disputes::settle(context.db, line, &self.answer, credit_note.clone(), context.now)?;
        Ok(SettledDispute { credit_note })
    }
}
