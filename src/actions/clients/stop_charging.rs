use crate::actions::prelude::*;
use crate::domain::clients::{profile, standing};

/// Stop charging a client's card, or debiting their account, automatically
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct StopCharging {
    pub client: ClientRef,
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

impl Action for StopCharging {
    type Output = ();
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let client_id = context.client(&self.client)?;
        standing::stop_charging(context.db, client_id, Some(&self.reason))
    }
}

/// Charge or debit a client automatically again, as after a chargeback
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct AllowCharging {
    pub client: ClientRef,
}

impl Action for AllowCharging {
    type Output = ();
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let client_id = context.client(&self.client)?;
        let reason = profile::of(context.db, client_id)?.charging_stopped_because;
        context.note_earlier("stopped because", reason, None);
        standing::stop_charging(context.db, client_id, None)
    }
}
