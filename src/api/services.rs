//! Reading services.

use chrono::NaiveDate;
use serde::Deserialize;
use utoipa::IntoParams;

use super::call::{Answer, Call, Result};
use super::paging::{Page, Paging};
use crate::domain::orders;
use crate::domain::paging::Filter;
use crate::domain::services::directory::{self, ServiceDetails};
use crate::values::input::ClientRef;
use crate::values::kinds::ServiceStatus;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Filters {
    /// Only those of the client with this email or id.
    #[param(value_type = Option<String>)]
    client: Option<ClientRef>,
    /// Without it, orders that have ended are left out.
    status: Option<ServiceStatus>,
    /// Started on or after this local date.
    from: Option<NaiveDate>,
    /// Started before this local date.
    until: Option<NaiveDate>,
    /// Part of the ref.
    search: Option<String>,
}

/// List services
#[utoipa::path(
    get,
    path = "/api/v1/services",
    params(Paging, Filters),
    responses((status = 200, description = "Oldest first.", body = Page<ServiceDetails>)),
)]
pub fn list_services(call: &mut Call<'_>) -> Result {
    let (paging, Filters { client, status, from, until, search }) = Paging::of(call)?;
    let (client_id, status) = (call.only_client(client)?, status.map(Into::into));
    let found =
        directory::page(call.db, Filter { client_id, status, from, until, search, ..paging.by_id(call)? })?;
    paging.answer(found, |service| service.id.to_string())
}

/// Read a service, or the latest order with its ref
#[utoipa::path(
    get,
    path = "/api/v1/services/{ref}",
    responses((status = 200, description = "The service.", body = ServiceDetails)),
)]
pub fn get_service(call: &mut Call<'_>) -> Result {
    let found = orders::find_service_or_order(call.db, call.incoming.in_path("ref"));
    let service = call.actor.reach(found, |service| service.client_id)?;
    Answer::json(&directory::details(call.db, service, call.now)?)
}
