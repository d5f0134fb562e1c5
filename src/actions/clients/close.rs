use crate::actions::prelude::*;
use crate::workflows::closing_accounts;

/// Cancel all of a client's services, and close the account once it is billed and settled
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct CloseAccount {
    pub client: ClientRef,
}

#[derive(Serialize, ToSchema)]
pub struct AccountClosure {
    /// What the account waits for, in words. Null once it is closed.
    pub waits_for: Option<&'static str>,
}

impl Action for CloseAccount {
    type Output = AccountClosure;
    const NEEDS: Permission = Permission::OwnerOrSupport;

    fn run(self, context: &mut Context<'_>) -> Result<AccountClosure> {
        let (client_id, setup) = (context.client(&self.client)?, context.setup()?);
        Ok(AccountClosure { waits_for: closing_accounts::begin(context.db, setup, client_id, context.now)? })
    }
}
