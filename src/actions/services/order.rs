use serde_json::json;

use super::{PricedService, Size, price, priced};
use crate::actions::clients::count_guess;
use crate::actions::prelude::*;
use crate::domain::credit::promotions;
use crate::domain::ledger;
use crate::domain::orders::{self, Ending};
use crate::domain::pages::price_list::PriceList;
use crate::domain::services::changes::{self, Order};
use crate::domain::services::{self, directory};
use crate::values::kinds::{OrderState, ServiceKind};
use crate::values::message_type::MessageType;

/// Order a service
///
/// A plan's first term is invoiced at once, and events that were held for its ref now count. A pending order
/// holds credit instead, and bills nothing until the platform activates it.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = NewService)]
pub struct OrderService {
    /// A name for the service that no other has
    #[arg(value_name = "REF")]
    #[serde(rename = "ref")]
    #[validate(length(max = 254))]
    pub service: ServiceRef,
    /// Their email or id
    #[arg(long)]
    #[schema(value_type = String, example = "studio@example.com")]
    pub client: ClientRef,
    /// The plan's kind, unless given
    #[arg(long)]
    pub kind: Option<ServiceKind>,
    /// A city of the catalog
    #[arg(long, value_name = "NAME")]
    #[validate(length(max = 254))]
    #[schema(value_type = String, example = "Porto")]
    pub city: Text,
    /// Now, unless given
    #[arg(long, value_name = "TIME")]
    pub started_at: Option<Moment>,
    /// Wait for the platform to activate it, or to report that it has failed
    #[arg(long)]
    #[serde(default)]
    pub pending: bool,
    /// When a pending order ends by itself. In a day, unless given; at most 31 days ahead
    #[arg(long, value_name = "TIME")]
    pub expires_at: Option<Moment>,
    /// What its kind needs. A metered service has none
    #[command(flatten)]
    #[validate(nested)]
    pub size: Option<Size>,
    /// Add-ons that are on from its start
    #[arg(long = "addon", value_name = "NAME")]
    #[serde(default)]
    #[validate(length(max = 100))]
    pub addons: Vec<Text>,
    /// On a spot plan, the most that it pays for an hour, before VAT
    #[arg(long, value_name = "PRICE")]
    #[validate(custom(function = price))]
    pub max_bid: Option<Number>,
    /// On a spot plan, whether it is started again when the price comes back under the bid
    #[arg(long, value_name = "BOOL")]
    pub restart: Option<bool>,
    /// The client's project that it goes in, which is made if it does not exist
    #[arg(long, value_name = "NAME")]
    #[validate(length(max = 254))]
    pub project: Option<Text>,
    /// A promotion's code. Its discount is for this service
    #[arg(long)]
    #[validate(length(max = 254))]
    pub code: Option<Text>,
}

impl Action for OrderService {
    type Output = PricedService;
    const NEEDS: Permission = Permission::RunServices;

    fn count_try(&self, context: &mut Context<'_>) -> Result<()> {
        self.code.iter().try_for_each(|code| count_guess(context, code))
    }

    fn run(self, context: &mut Context<'_>) -> Result<PricedService> {
        let client_id = context.client(&self.client).map_err(|error| error.at_field("client"))?;
        let at = context.effective_time("started_at", self.started_at)?;
        let size = self.size.unwrap_or_default();
        if self.kind.is_none() && size.plan.is_none() {
            return Err(Error::invalid("kind", Refusal::Required));
        } else if self.kind == Some(ServiceKind::Metered) && size.plan.is_none() && context.is_client() {
            return Err(Error::invalid("kind", Refusal::OnlyForProvider));
        } else if self.pending && self.started_at.is_some() {
            return Err(Error::invalid("started_at", Refusal::NotWith { other: "pending".into() }));
        } else if !self.pending && self.expires_at.is_some() {
            return Err(Error::invalid("expires_at", Refusal::OnlyIfPending));
        }
        if let Some(kind) = self.kind.filter(|_| size.plan.is_none() && context.is_client())
            && !PriceList::of_client(context.db, Some(client_id), at)?.prices_by_use(kind.into())
        {
            return Err(Error::invalid("plan", Refusal::Required));
        }
        ledger::lock(context.db, client_id)?;
        require_free_ref(context, &self.service)?;
        context.require_good_standing(client_id)?;

        let mut wanted = size.wanted(context, self.max_bid, self.restart)?;
        wanted["addons"] = json!(Vec::from_iter(self.addons.iter().map(|name| &**name)).join("+"));
        wanted["project"] = json!(self.project);
        let check =
            |code: Text| promotions::check(context.db, Some(client_id), &code, Some(&wanted), context.now);
        let order = Order {
            client_id,
            name: self.service.into(),
            kind: self.kind,
            city: self.city.into(),
            promotion_id: self.code.map(check).transpose()?,
            wanted,
            placed_at: None,
        };
        if self.pending {
            let expires_at = context.optional_instant("expires_at", self.expires_at)?;
            let expires_at = expires_at.unwrap_or(context.now + orders::USUAL_LIFE);
            let (placed, terms) = orders::place(context.db, &order, expires_at, context.now)?;
            return Ok(PricedService {
                service: directory::details(context.db, placed, context.now)?,
                terms,
            });
        }
        let service = changes::order(context.db, &order, MessageType::ServiceOrdered, at, context.now)?;
        context.about_service(service);
        let priced = priced(context, service)?;
        // A client who has yet to top up may still see the price.
        if let Some(terms) = priced.terms.as_ref().filter(|_| context.is_client() && !context.is_preview) {
            orders::hold_first_day(context.db, service, &order.name, terms, context.now)?;
        }
        Ok(priced)
    }
}

fn require_free_ref(context: &mut Context<'_>, name: &ServiceRef) -> Result<()> {
    let order = orders::find(context.db, name).found()?;
    match order.as_ref().map(|order| (order, order.state(context.now))) {
        _ if services::find(context.db, name).found()?.is_some() => Err(refusal!(RefTaken)),
        Some((_, OrderState::Pending)) => Err(refusal!(RefTaken)),
        // The job that ends expired orders may not have reached this one yet.
        Some((order, OrderState::Expired)) => orders::end(context.db, order, Ending::Expired, context.now),
        _ => Ok(()),
    }
}
