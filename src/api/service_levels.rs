//! What the platform must deliver, and what it reports of outages and load.

use serde::Deserialize;
use utoipa::ToSchema;

use super::call::{Answer, Call, Result};
use super::input::{Number, checked, optional};
use super::paging::{Page, Paging};
use crate::domain::catalog;
use crate::domain::service_levels::outages::{self, Report};
use crate::domain::service_levels::{self, Promise};
use crate::values::tabular::Kind;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Outage {
    /// Yours to choose. The same outage again changes nothing.
    id: String,
    #[schema(format = DateTime)]
    starts_at: String,
    #[schema(format = DateTime)]
    ends_at: String,
    /// Makes it maintenance, during which no outage counts.
    #[schema(format = DateTime)]
    announced_at: Option<String>,
    /// A city, or else the refs of some services.
    city: Option<String>,
    services: Option<Vec<String>>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Load {
    /// From 0 to 1.
    load: Number,
}

/// List what each service is promised
#[utoipa::path(
    get,
    path = "/api/v1/promises",
    params(Paging),
    responses((status = 200, description = "Of each service that is alive and has a class.", body = Page<Promise>)),
)]
pub fn list_promises(call: &mut Call<'_>) -> Result {
    let paging = Paging::of(call.incoming)?;
    let found = service_levels::promises(call.db, paging.first_id()?, paging.rows_to_fetch(), call.now)?;
    paging.answer(found, |promise| promise.service_id.to_string())
}

/// Report an outage, or announced maintenance
#[utoipa::path(
    post,
    path = "/api/v1/outages",
    request_body = Outage,
    responses((status = 204, description = "Stored.")),
)]
pub fn report_outage(call: &mut Call<'_>) -> Result {
    let given: Outage = call.incoming.json()?;
    let refs = given.services.iter().flatten().map(|name| checked("services", Kind::Label, name));
    let (refs, city) =
        (refs.collect::<Result<Vec<_>>>()?, optional("city", Kind::Label, given.city.as_deref())?);
    let report = Report {
        id: &checked("id", Kind::Label, &given.id)?,
        starts_at: call.instant_or_now("starts_at", Some(&given.starts_at))?,
        ends_at: call.instant_or_now("ends_at", Some(&given.ends_at))?,
        announced_at: call.optional_instant("announced_at", given.announced_at.as_deref())?,
        city: city.as_deref(),
        services: refs.iter().map(String::as_str).collect(),
    };
    outages::report(call.db, &report, call.now)?;
    Ok(Answer::empty())
}

/// Say how busy a city is
///
/// The floor of a negotiation rises with it.
#[utoipa::path(
    post,
    path = "/api/v1/cities/{name}/load",
    params(("name" = String, Path, example = "Porto")),
    request_body = Load,
    responses((status = 204, description = "Stored.")),
)]
pub fn report_load(call: &mut Call<'_>) -> Result {
    let load =
        call.incoming.json::<Load>()?.load.read("load", Kind::Decimal { may_be_zero: true, max: 1 })?;
    let city_id = catalog::city_id(call.db, call.incoming.named())?;
    service_levels::report_load(call.db, city_id, load)?;
    Ok(Answer::empty())
}
