use crate::actions::prelude::*;
use crate::domain::access::{client_users, links};
use crate::domain::clients;

/// Mail a client a link to choose a password
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct InviteClient {
    pub client: ClientRef,
}

impl Action for InviteClient {
    type Output = ();
    const NEEDS: Permission = Permission::Support;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let client_id = context.client(&self.client)?;
        context.require_not_erased(client_id)?;
        let email = clients::get(context.db, client_id)?.email;
        if client_users::find(context.db, client_id, &email)?.is_none() {
            refuse!(NotAUser { email });
        }
        links::invite(context.db, &email)
    }
}
