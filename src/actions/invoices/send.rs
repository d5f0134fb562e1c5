use crate::actions::prelude::*;
use crate::db::queue;
use crate::db::task::Notice;
use crate::domain::invoices::{directory, reissues};

/// Mail an invoice or a credit note again, to those who get the client's invoices today
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SendDocument {
    pub number: InvoiceNumber,
}

impl Action for SendDocument {
    type Output = ();
    const NEEDS: Permission = Permission::AnyStaff;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let client_id = context.invoice_owner(&self.number)?;
        context.require_not_erased(client_id)?;
        let document = directory::summary(context.db, client_id, &self.number, context.now)?;
        let replaced_by = reissues::replacement_of(context.db, client_id, &document.number)?;
        let copy = Notice::DocumentCopy { number: document.number, due: document.amount_due, replaced_by };
        queue::mail(context.db, client_id, copy)
    }
}
