use clap::ArgGroup;

use crate::actions::prelude::*;
use crate::domain::invoices::by_staff::{self, Credited};
use crate::domain::invoices::directory::{self, InvoiceSummary};

/// Issue a credit note against an invoice
///
/// Give an amount, a line or `all`. It keeps the invoice's VAT rates, and can never exceed what is left of it.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[command(group = ArgGroup::new("what").required(true))]
pub struct CreditInvoice {
    pub number: InvoiceNumber,
    /// The amount to credit, VAT included
    #[arg(long, value_name = "GROSS", group = "what", allow_negative_numbers = true)]
    #[validate(custom(function = positive))]
    pub amount: Option<Number>,
    /// Credit the line at this position
    #[arg(long, value_name = "N", group = "what")]
    pub line: Option<i32>,
    /// Credit all that is left
    #[arg(long, group = "what")]
    #[serde(default)]
    pub all: bool,
    /// The client sees it on the credit note
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

impl Action for CreditInvoice {
    type Output = InvoiceSummary;
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<InvoiceSummary> {
        let client_id = context.invoice_owner(&self.number)?;
        let what = match (self.amount, self.line, self.all) {
            (Some(gross), None, false) => Credited::Gross(gross.0),
            (None, Some(line), false) => Credited::Line(line),
            (None, None, true) => Credited::AllThatIsLeft,
            (None, None, false) => return Err(Error::invalid("amount", Refusal::Required)),
            _ => return Err(Error::invalid("line", Refusal::AmountOrLine)),
        };
        let note = by_staff::credit(context.db, &self.number, what, &self.reason, context.now)?;
        directory::summary(context.db, client_id, &note, context.now)
    }
}
