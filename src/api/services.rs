//! Services: ordering, resizing and cancelling.

use serde::Deserialize;
use utoipa::ToSchema;

use strum::VariantNames;

use super::call::{Answer, Call, Result};
use super::input::{Number, checked, optional, optional_number};
use super::paging::{Page, Paging};
use crate::domain::services::directory::{self, Entry};
use crate::domain::services::{self, CAPACITY_GB, COUNT, RAM_GB, changes};
use crate::domain::usage::held;
use crate::domain::{clients, ledger};
use crate::values::error::{Found, refuse};
use crate::values::kinds::ServiceKind;
use crate::values::tabular::Kind;

#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Size {
    disk_type: Option<String>,
    tariff: Option<String>,
    capacity_gb: Option<Number>,
    vcpus: Option<Number>,
    ram_gb: Option<Number>,
    os: Option<String>,
    /// Joined by `+`. Empty for none.
    gpus: Option<String>,
    backend: Option<String>,
    max_instances: Option<Number>,
    /// It supplies the rest. In a resize, `none` keeps the size and bills it by use.
    plan: Option<String>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewService {
    #[serde(rename = "ref")]
    name: String,
    #[schema(example = "studio@example.com")]
    client: String,
    /// `storage`, `vps`, `app` or `metered`.
    #[schema(example = "metered")]
    kind: String,
    #[schema(example = "Porto")]
    city: String,
    /// Now, unless given.
    #[schema(format = DateTime)]
    started_at: Option<String>,
    /// What its kind needs. A metered service has none.
    size: Option<Size>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Resize {
    /// Now, unless given.
    #[schema(format = DateTime)]
    at: Option<String>,
    /// What is left out stays as it is.
    size: Size,
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Cancellation {
    /// Now, unless given.
    #[schema(format = DateTime)]
    at: Option<String>,
    /// Instead, when the plan's term that is running then ends.
    at_term_end: Option<bool>,
}

impl Size {
    fn checked(self) -> Result<changes::Size> {
        let name = |field, text: Option<String>| optional(field, Kind::Label, text.as_deref());
        Ok(changes::Size {
            disk_type: name("disk_type", self.disk_type)?,
            tariff: name("tariff", self.tariff)?,
            capacity_gb: optional_number("capacity_gb", CAPACITY_GB, self.capacity_gb)?,
            vcpus: optional_number("vcpus", COUNT, self.vcpus)?,
            ram_gb: optional_number("ram_gb", RAM_GB, self.ram_gb)?,
            os: name("os", self.os)?,
            gpus: match self.gpus.as_deref() {
                Some("") => self.gpus,
                given => optional("gpus", Kind::Text, given)?,
            },
            backend: name("backend", self.backend)?,
            max_instances: optional_number("max_instances", COUNT, self.max_instances)?,
            plan: name("plan", self.plan)?,
        })
    }
}

/// List services
#[utoipa::path(
    get,
    path = "/api/v1/services",
    params(Paging, ("client" = Option<String>, Query, description = "Only those of the client with this email.")),
    responses((status = 200, description = "Oldest first.", body = Page<Entry>)),
)]
pub fn list_services(call: &mut Call<'_>) -> Result {
    let (paging, client_id) = (Paging::of(call.incoming)?, call.only_client()?);
    let found = directory::page(call.db, client_id, (paging.first_id()?, paging.rows_to_fetch()), call.now)?;
    paging.answer(found, |service| service.id.to_string())
}

/// Read a service
#[utoipa::path(
    get,
    path = "/api/v1/services/{ref}",
    params(("ref" = String, Path, example = "footage")),
    responses((status = 200, description = "The service.", body = Entry)),
)]
pub fn get_service(call: &mut Call<'_>) -> Result {
    let service = call.service()?;
    Answer::json(&directory::entry(call.db, service, call.now)?)
}

/// Add a service
///
/// Events that were held for its ref now count. A plan's first term is invoiced at once.
#[utoipa::path(
    post,
    path = "/api/v1/services",
    request_body = NewService,
    responses((status = 201, description = "The service.", body = Entry)),
)]
pub fn create_service(call: &mut Call<'_>) -> Result {
    let new: NewService = call.incoming.json()?;
    let (name, city) = (checked("ref", Kind::Label, &new.name)?, checked("city", Kind::Label, &new.city)?);
    let (kind, size) = (
        checked("kind", Kind::Choice(ServiceKind::VARIANTS), &new.kind)?,
        new.size.unwrap_or_default().checked()?,
    );
    let at = call.instant_or_now("started_at", new.started_at.as_deref())?;
    let email = checked("client", Kind::StoredEmail, &new.client)?;
    let client = clients::find(call.db, &email).map_err(|error| error.at_field("client"))?;
    ledger::lock(call.db, client.id)?;
    if services::find(call.db, &name).found()?.is_some() {
        refuse!(RefTaken);
    }
    let service = changes::order(call.db, client.id, (&name, &kind, &city), &size, (at, call.now))?;
    held::retry(call.db, call.now)?;
    Answer::created(&directory::entry(call.db, service, call.now)?)
}

/// Resize a service
#[utoipa::path(
    post,
    path = "/api/v1/services/{ref}/resize",
    params(("ref" = String, Path, example = "footage")),
    request_body = Resize,
    responses((status = 200, description = "The service as it is now.", body = Entry)),
)]
pub fn resize_service(call: &mut Call<'_>) -> Result {
    let (service, resize) = (call.service()?, call.incoming.json::<Resize>()?);
    let at = call.instant_or_now("at", resize.at.as_deref())?;
    changes::resize(call.db, service, at, &resize.size.checked()?)?;
    Answer::json(&directory::entry(call.db, service, call.now)?)
}

/// Cancel a service
#[utoipa::path(
    post,
    path = "/api/v1/services/{ref}/cancel",
    params(("ref" = String, Path, example = "originals")),
    request_body = Option<Cancellation>,
    responses((status = 200, description = "The service.", body = Entry)),
)]
pub fn cancel_service(call: &mut Call<'_>) -> Result {
    let service = call.service()?;
    let given = if ["", "null"].contains(&call.incoming.text()?.trim()) {
        Cancellation::default()
    } else {
        call.incoming.json()?
    };
    let at = call.instant_or_now("at", given.at.as_deref())?;
    let at = if given.at_term_end == Some(true) { changes::term_end(call.db, service, at)? } else { at };
    changes::cancel(call.db, service, at)?;
    Answer::json(&directory::entry(call.db, service, call.now)?)
}
