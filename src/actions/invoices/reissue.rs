use crate::actions::prelude::*;
use crate::domain::invoices::by_staff;
use crate::domain::invoices::directory::{self, InvoiceSummary};

/// Credit an invoice whole, and issue its lines again with today's details
///
/// Correct the client's or the seller's details first. The new invoice keeps the lines, periods, payments and
/// evidence. Its VAT follows the client's country and VAT id today, at the rates of the days that it bills.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ReissueInvoice {
    pub number: InvoiceNumber,
    /// Keep its VAT, and the buyer's country and VAT id, as for a client who has moved since
    #[arg(long)]
    #[serde(default)]
    pub keep_vat: bool,
    /// The client sees it on the credit note
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

impl Action for ReissueInvoice {
    type Output = InvoiceSummary;
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<InvoiceSummary> {
        let client_id = context.invoice_owner(&self.number)?;
        context.require_not_erased(client_id)?;
        let new =
            by_staff::reissue(context.db, client_id, &self.number, self.keep_vat, &self.reason, context.now)?;
        directory::summary(context.db, client_id, &new, context.now)
    }
}
