use crate::actions::prelude::*;
use crate::domain::access::{client_users, links};
use crate::domain::{clients, personal_data};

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
        if personal_data::is_erased(context.db, client_id)? {
            refuse!(ClientErased);
        }
        let email = clients::get(context.db, client_id)?.email;
        if client_users::find(context.db, client_id, &email)?.is_none() {
            refuse!(NotAUser { email });
        }
        links::invite(context.db, &email)
    }
}
