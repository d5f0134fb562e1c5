use chrono::TimeDelta;
use serde_json::json;

use super::{PricedService, Size, priced};
use crate::actions::prelude::*;
use crate::domain::clients::profile;
use crate::domain::credit::holds::{self, Hold};
use crate::domain::ledger;
use crate::domain::rating::costs::Terms;
use crate::domain::services::changes::{self, Order};
use crate::domain::services::{self, ServiceKey};
use crate::values::kinds::ServiceKind;
use crate::values::message_type::MessageType;

/// Order a service
///
/// A plan's first term is invoiced at once, and events that were held for its ref now count.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = NewService)]
pub struct OrderService {
    #[arg(value_name = "REF")]
    #[serde(rename = "ref")]
    #[validate(length(max = 254))]
    pub service: ServiceRef,
    #[arg(long)]
    #[schema(value_type = String, example = "studio@example.com")]
    pub client: ClientRef,
    /// The plan's kind, unless given
    #[arg(long)]
    pub kind: Option<ServiceKind>,
    #[arg(long, value_name = "NAME")]
    #[validate(length(max = 254))]
    #[schema(value_type = String, example = "Porto")]
    pub city: Text,
    /// Now, unless given
    #[arg(long, value_name = "TIME")]
    pub started_at: Option<Moment>,
    /// What its kind needs. A metered service has none
    #[command(flatten)]
    #[validate(nested)]
    pub size: Option<Size>,
}

impl Action for OrderService {
    type Output = PricedService;
    const NEEDS: Permission = Permission::OwnerOrSupport;

    fn run(self, context: &mut Context<'_>) -> Result<PricedService> {
        let client_id = context.client(&self.client).map_err(|error| error.at_field("client"))?;
        let at = context.effective_time("started_at", self.started_at)?;
        let size = self.size.unwrap_or_default();
        if self.kind.is_none() && size.plan.is_none() {
            return Err(Error::invalid("kind", Refusal::Required));
        } else if self.kind == Some(ServiceKind::Metered) && size.plan.is_none() && context.is_client() {
            return Err(Error::invalid("kind", Refusal::OnlyForProvider));
        }
        ledger::lock(context.db, client_id)?;
        if services::find(context.db, &self.service).found()?.is_some() {
            refuse!(RefTaken);
        }
        context.require_good_standing(client_id)?;

        let order = Order {
            client_id,
            name: self.service.into(),
            kind: self.kind,
            city: self.city.into(),
            size: json!(size),
        };
        let service = changes::order(context.db, &order, MessageType::ServiceOrdered, at, context.now)?;
        let priced = priced(context, service)?;
        // A client who has yet to top up may still see the price.
        if let Some(terms) = priced.terms.as_ref().filter(|_| context.is_client() && !context.is_preview) {
            hold_first_day(context, service, &order.name, terms)?;
        }
        Ok(priced)
    }
}

/// A client who can run out needs credit for what the order has just cost, and for a day of running. That day is set
/// aside until the service first runs.
fn hold_first_day(context: &mut Context<'_>, service: ServiceKey, name: &str, terms: &Terms) -> Result<()> {
    if !profile::of(context.db, service.client_id)?.is_limited() {
        return Ok(());
    }
    // The service's monthly fees count only once it has lived for an instant.
    let now = context.now + TimeDelta::microseconds(1);
    let hold = Hold {
        id: format!("The first day of {name:.200}"),
        amount: terms.running_day(),
        expires_at: now + TimeDelta::days(1),
        service_id: Some(service.service_id),
    };
    holds::reserve(context.db, service.client_id, hold, now).map(drop)
}
