use crate::actions::prelude::*;
use crate::domain::moving_in::rehearsal;

/// Send no mail, charge or webhook from now on
#[derive(Args, Validate)]
pub struct StartRehearsal {}

impl Action for StartRehearsal {
    type Output = ();
    const NEEDS: Permission = Permission::Operator;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        rehearsal::start(context.db)
    }
}

/// Send them again. What was not sent meanwhile never is
#[derive(Args, Validate)]
pub struct EndRehearsal {
    /// Even if invoices were issued, which will then be charged and chased
    #[arg(long)]
    keep_invoices: bool,
}

impl Action for EndRehearsal {
    type Output = ();
    const NEEDS: Permission = Permission::Operator;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        rehearsal::end(context.db, self.keep_invoices)
    }
}
