use crate::actions::prelude::*;
use crate::domain::webhooks::{self, NewWebhook};
use crate::values::ids::{DeliveryId, WebhookId};

/// Send changes to this address, and give the secret that signs the messages
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct AddWebhook {
    #[validate(length(max = 1000))]
    pub url: Text,
    /// Types such as `invoice.paid`, or families such as `invoice`. All, unless given
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    #[serde(default)]
    #[validate(length(max = 100))]
    pub types: Vec<String>,
}

impl Action for AddWebhook {
    type Output = NewWebhook;
    const NEEDS: Permission = Permission::Admin;

    fn run(self, context: &mut Context<'_>) -> Result<NewWebhook> {
        webhooks::add(context.db, &self.url, &self.types, context.now)
    }
}

/// Choose the messages that an address is sent. Its secret stays
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SetWebhookTypes {
    #[schema(value_type = i32)]
    pub id: WebhookId,
    /// Types such as `invoice.paid`, or families such as `invoice`. All, unless given
    #[arg(value_name = "NAMES", value_delimiter = ',')]
    #[serde(default)]
    #[validate(length(max = 100))]
    pub types: Vec<String>,
}

impl Action for SetWebhookTypes {
    type Output = ();
    const NEEDS: Permission = Permission::Admin;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        webhooks::set_types(context.db, self.id, &self.types)
    }
}

/// Stop sending to an address. Messages that it has not taken yet are dropped
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct RemoveWebhook {
    #[schema(value_type = i32)]
    pub id: WebhookId,
}

impl Action for RemoveWebhook {
    type Output = ();
    const NEEDS: Permission = Permission::Admin;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        webhooks::remove(context.db, self.id, context.now)
    }
}

/// Send a message again, under the same `webhook-id`
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ReplayDelivery {
    /// The delivery's id, as the Webhooks page shows it
    #[schema(value_type = i64)]
    pub id: DeliveryId,
}

impl Action for ReplayDelivery {
    type Output = ();
    const NEEDS: Permission = Permission::Admin;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        webhooks::replay(context.db, self.id)
    }
}
