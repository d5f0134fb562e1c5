//! What the platform must deliver, and what a client can ask for.

use super::call::{Answer, Call, Result};
use super::paging::{Page, Paging, Unfiltered};
use crate::domain::service_levels::{self, ClassTerms, Promise};
use crate::workflows::negotiation::{self, Offer};

/// List what each service is promised
#[utoipa::path(
    get,
    path = "/api/v1/promises",
    params(Paging),
    responses((status = 200, description = "Of each service that is alive and has a class.", body = Page<Promise>)),
)]
pub fn list_promises(call: &mut Call<'_>) -> Result {
    let (paging, Unfiltered {}) = Paging::of(call)?;
    let found = service_levels::promises(call.db, paging.first_id()?, paging.rows_to_fetch(), call.now)?;
    paging.answer(found, |promise| promise.service_id.to_string())
}

/// List the classes that can be asked for
#[utoipa::path(
    get,
    path = "/api/v1/services/{ref}/classes",
    responses((status = 200, description = "At their list prices.", body = Vec<ClassTerms>)),
)]
pub fn list_offered_classes(call: &mut Call<'_>) -> Result {
    let service = call.service()?;
    Answer::json(&service_levels::offered(call.db, service, call.now)?)
}

/// Read a quote
#[utoipa::path(
    get,
    path = "/api/v1/services/{ref}/quotes/{id}",
    responses((status = 200, description = "The quote.", body = Offer)),
)]
pub fn get_quote(call: &mut Call<'_>) -> Result {
    let service = call.service()?;
    Answer::json(&negotiation::offer(call.db, service, call.incoming.in_path("id"), call.now)?)
}
