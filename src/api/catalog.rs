//! The catalog, in the shape of its file.

use serde::Deserialize;
use utoipa::IntoParams;

use super::call::{Answer, Call, Result};
use crate::actions::catalog::{Applied, ApplyCatalog};
use crate::domain::catalog::{CatalogFile, export};
use crate::values::error::Error;
use crate::values::event;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Options {
    /// Mail the clients whose services use a price that changes.
    notify: Option<bool>,
}

/// Read the catalog
#[utoipa::path(
    get,
    path = "/api/v1/catalog",
    params(("at" = Option<String>, Query, format = DateTime, description = "As it stands then, instead of now.")),
    responses((status = 200, description = "In the shape of its file. Numbers are strings.", body = Object)),
)]
pub fn get_catalog(call: &mut Call<'_>) -> Result {
    let at = call.incoming.parameter("at").map_or(Ok(call.now), event::instant);
    Answer::json(&export::as_json(call.db, at.map_err(|cause| Error::unreadable("at", cause))?)?)
}

/// State prices and settings
///
/// The body is a catalog file, as JSON or YAML, with each policy's text in place of its file's name.
#[utoipa::path(
    post,
    path = "/api/v1/catalog",
    params(Options, ("dry_run" = Option<bool>, Query, description = "List the changes without making them.")),
    request_body(
        content = Object,
        example = json!({"effective_from": "2030-01-01", "meters": {"upload": {"kind": "counter", "price": "0.01"}}}),
    ),
    responses((status = 200, description = "What changed.", body = Applied)),
)]
pub fn apply_catalog(call: &mut Call<'_>) -> Result {
    let notify = call.incoming.query::<Options>(&["dry_run"])?.notify.unwrap_or_default();
    let file = CatalogFile::parse(call.incoming.text()?)?;
    call.perform(ApplyCatalog { file, notify, replacing: None }, |applied| Answer::json(&applied))
}
