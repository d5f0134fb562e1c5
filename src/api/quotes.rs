//! Negotiating a service's class.

use serde::Deserialize;
use utoipa::ToSchema;

use super::call::{Answer, Call, Result};
use super::input::{Number, checked};
use crate::domain::payments::AMOUNT_OR_ZERO;
use crate::domain::service_levels::{self, ClassTerms};
use crate::values::tabular::Kind;
use crate::workflows::negotiation::{self, Offer};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct QuoteRequest {
    #[schema(example = "assured")]
    service_class: String,
    /// As soon as it is accepted, unless given.
    #[schema(format = DateTime)]
    starts_at: Option<String>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Proposal {
    /// For a month, before VAT.
    price: Number,
}

/// List the classes that can be asked for
#[utoipa::path(
    get,
    path = "/api/v1/services/{ref}/classes",
    params(("ref" = String, Path, example = "footage")),
    responses((status = 200, description = "At their list prices.", body = Vec<ClassTerms>)),
)]
pub fn list_offered_classes(call: &mut Call<'_>) -> Result {
    let service = call.service()?;
    Answer::json(&service_levels::offered(call.db, service, call.now)?)
}

/// Ask for a quote
#[utoipa::path(
    post,
    path = "/api/v1/services/{ref}/quotes",
    params(("ref" = String, Path, example = "footage")),
    request_body = QuoteRequest,
    responses((status = 201, description = "The quote.", body = Offer)),
)]
pub fn ask_for_quote(call: &mut Call<'_>) -> Result {
    let (service, request) = (call.service()?, call.incoming.json::<QuoteRequest>()?);
    let class = checked("service_class", Kind::Label, &request.service_class)?;
    let starts_at = call.optional_instant("starts_at", request.starts_at.as_deref())?;
    Answer::created(&negotiation::ask(call.db, service, &class, starts_at, call.now)?)
}

/// Read a quote
#[utoipa::path(
    get,
    path = "/api/v1/services/{ref}/quotes/{id}",
    params(("ref" = String, Path, example = "footage"), ("id" = String, Path)),
    responses((status = 200, description = "The quote.", body = Offer)),
)]
pub fn get_quote(call: &mut Call<'_>) -> Result {
    let service = call.service()?;
    Answer::json(&negotiation::offer(call.db, service, call.incoming.named_within(), call.now)?)
}

/// Accept the price on offer
#[utoipa::path(
    post,
    path = "/api/v1/services/{ref}/quotes/{id}/accept",
    params(("ref" = String, Path, example = "footage"), ("id" = String, Path)),
    responses((status = 200, description = "The quote, accepted.", body = Offer)),
)]
pub fn accept_quote(call: &mut Call<'_>) -> Result {
    let service = call.service()?;
    Answer::json(&negotiation::answer(call.db, service, call.incoming.named_within(), None, call.now)?)
}

/// Propose a price
///
/// Where Tarifa agrees, the quote is accepted at that price.
#[utoipa::path(
    post,
    path = "/api/v1/services/{ref}/quotes/{id}/propose",
    params(("ref" = String, Path, example = "footage"), ("id" = String, Path)),
    request_body = Proposal,
    responses((status = 200, description = "The quote: accepted, or open with a counter-offer.", body = Offer)),
)]
pub fn propose_price(call: &mut Call<'_>) -> Result {
    let (service, price) =
        (call.service()?, call.incoming.json::<Proposal>()?.price.read("price", AMOUNT_OR_ZERO)?);
    Answer::json(&negotiation::answer(call.db, service, call.incoming.named_within(), Some(price), call.now)?)
}
