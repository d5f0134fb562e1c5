use crate::actions::prelude::*;
use crate::workflows::negotiation::{self, Offer};

/// Ask for a quote for a service class
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = QuoteRequest)]
pub struct AskForQuote {
    #[arg(value_name = "REF")]
    pub service: ServiceRef,
    #[validate(length(max = 254))]
    #[schema(value_type = String, example = "assured")]
    pub service_class: Text,
    /// As soon as it is accepted, unless given
    #[arg(long, value_name = "TIME")]
    pub starts_at: Option<Moment>,
}

impl Action for AskForQuote {
    type Output = Offer;
    const NEEDS: Permission = Permission::Negotiate;

    fn run(self, context: &mut Context<'_>) -> Result<Offer> {
        let service = context.service(&self.service)?;
        let starts_at = context.optional_instant("starts_at", self.starts_at)?;
        negotiation::ask(context.db, service, &self.service_class, starts_at, context.now)
    }
}

/// Accept the price on offer
#[derive(Args, Deserialize, Validate, ToSchema)]
pub struct AcceptQuote {
    #[arg(value_name = "REF")]
    pub service: ServiceRef,
    /// The quote's id
    pub id: Text,
}

impl Action for AcceptQuote {
    type Output = Offer;
    const NEEDS: Permission = Permission::Negotiate;

    fn run(self, context: &mut Context<'_>) -> Result<Offer> {
        let service = context.service(&self.service)?;
        negotiation::answer(context.db, service, &self.id, None, context.now)
    }
}

/// Propose a price
///
/// Where Tarifa agrees, the quote is accepted at that price. Otherwise it stays open, with a counter-offer.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = Proposal)]
pub struct ProposePrice {
    #[arg(value_name = "REF")]
    pub service: ServiceRef,
    /// The quote's id
    pub id: Text,
    /// For a month, before VAT
    #[validate(custom(function = not_negative))]
    pub price: Number,
}

impl Action for ProposePrice {
    type Output = Offer;
    const NEEDS: Permission = Permission::Negotiate;

    fn run(self, context: &mut Context<'_>) -> Result<Offer> {
        let service = context.service(&self.service)?;
        negotiation::answer(context.db, service, &self.id, Some(self.price.0), context.now)
    }
}
