use super::after_change;
use crate::actions::prelude::*;
use crate::domain::moving_in;
use crate::domain::services::directory::ServiceDetails;

/// Replace the time until which another system billed a service
///
/// The next close corrects the periods and terms that are already billed.
#[derive(Args, Clone, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct AmendBilledUntil {
    #[arg(value_name = "REF")]
    pub service: ServiceRef,
    /// The first instant that Tarifa bills
    #[arg(long, value_name = "TIME")]
    pub at: Moment,
    /// Why; it is kept with the original
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

impl Action for AmendBilledUntil {
    type Output = ServiceDetails;
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<ServiceDetails> {
        let (service, at) = (context.service(&self.service)?, context.instant("at", self.at)?);
        let earlier = moving_in::amend_billed_until(context.db, service, at, &self.reason)
            .map_err(|error| error.at_field("at"))?;
        context.note_earlier("billed_until", earlier, Some(at));
        after_change(context, service)
    }
}
