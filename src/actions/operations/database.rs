use crate::actions::prelude::*;
use crate::db;
use crate::db::accountant::{self, Login};

/// Create a login that can read the `reports` views and nothing else, or give it a new password
#[derive(Args, Validate)]
pub struct AddAccountant {
    name: String,
}

impl Action for AddAccountant {
    type Output = Login;
    const NEEDS: Permission = Permission::Operator;

    fn run(self, context: &mut Context<'_>) -> Result<Login> {
        accountant::add(context.db, &self.name)
    }
}

/// Remove a login
#[derive(Args, Validate)]
pub struct RemoveAccountant {
    name: String,
}

impl Action for RemoveAccountant {
    type Output = ();
    const NEEDS: Permission = Permission::Operator;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        accountant::remove(context.db, &self.name)
    }
}

/// Spread usage and invoice files over the workers of a Citus cluster, by client
///
/// DATABASE_URL names the coordinator, which keeps the books. Intake and pages wait while the rows are copied.
#[derive(Args, Validate)]
pub struct Distribute {}

impl Action for Distribute {
    /// False where it was distributed already.
    type Output = bool;
    const NEEDS: Permission = Permission::Operator;
    const COMMITS: Commits = Commits::InSteps;

    fn run(self, context: &mut Context<'_>) -> Result<bool> {
        db::distribute(context.db)
    }
}
