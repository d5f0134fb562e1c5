use crate::actions::prelude::*;
use crate::domain::clients::directory::{self, ClientDetails};
use crate::domain::clients::standing;

/// Suspend an account until staff resume it. Paying does not
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SuspendClient {
    pub client: ClientRef,
    /// The client is told
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

impl Action for SuspendClient {
    type Output = ClientDetails;
    const NEEDS: Permission = Permission::Support;

    fn run(self, context: &mut Context<'_>) -> Result<ClientDetails> {
        let client_id = context.client(&self.client)?;
        standing::suspend(context.db, client_id, &self.reason)?;
        directory::details(context.db, client_id, context.now)
    }
}

/// End a suspension by staff
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ResumeClient {
    pub client: ClientRef,
}

impl Action for ResumeClient {
    type Output = ClientDetails;
    const NEEDS: Permission = Permission::Support;

    fn run(self, context: &mut Context<'_>) -> Result<ClientDetails> {
        let client_id = context.client(&self.client)?;
        standing::resume(context.db, client_id)?;
        directory::details(context.db, client_id, context.now)
    }
}
