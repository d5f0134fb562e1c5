use super::{PricedService, priced};
use crate::actions::prelude::*;
use crate::domain::services::addons;
use crate::values::kinds::Switch;
use crate::workflows::running;

/// Switch an add-on on or off
///
/// It is billed for the time that it is on. Switching it back at the very same time undoes a mistake.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = AddonSwitch)]
pub struct SwitchAddon {
    #[arg(value_name = "REF")]
    pub service: ServiceRef,
    #[arg(value_name = "ADDON")]
    #[validate(length(max = 254))]
    #[schema(value_type = String, example = "backup")]
    pub addon: Text,
    pub state: Switch,
    /// Now, unless given
    #[arg(long, value_name = "TIME")]
    pub at: Option<Moment>,
}

impl Action for SwitchAddon {
    type Output = PricedService;
    const NEEDS: Permission = Permission::RunServices;

    fn run(self, context: &mut Context<'_>) -> Result<PricedService> {
        let service = context.service(&self.service)?;
        let (at, switches_on) = (context.effective_time("at", self.at)?, self.state == Switch::On);
        // Switching off only lowers the bill, so a client may always do that.
        if switches_on && context.is_client() {
            context.require_good_standing(service.client_id)?;
            super::require_billed_here(context, service)?;
            if !context.is_preview && running::lacks_credit(context.db, service.client_id, at)? {
                refuse!(NoCreditLeft);
            }
        }
        addons::switch(context.db, service, &self.addon, at, switches_on)?;
        priced(context, service)
    }
}
