//! The catalog, in the shape of its file.

use serde::Serialize;
use utoipa::ToSchema;

use super::call::{Answer, Call, Result};
use crate::domain::catalog::{CatalogFile, Change, export};
use crate::workflows::pricing;

#[derive(Serialize, ToSchema)]
struct Applied {
    changes: Vec<Change>,
}

/// Read the catalog
#[utoipa::path(
    get,
    path = "/api/v1/catalog",
    params(("at" = Option<String>, Query, format = DateTime, description = "As it stands then, instead of now.")),
    responses((status = 200, description = "In the shape of its file. Numbers are strings.", body = Object)),
)]
pub fn get_catalog(call: &mut Call<'_>) -> Result {
    let at = call.instant_or_now("at", call.incoming.parameter("at"))?;
    Answer::json(&export::as_json(call.db, at)?)
}

/// State prices and settings
///
/// The body is a catalog file, as JSON or YAML, with each policy's text in place of its file's name.
#[utoipa::path(
    post,
    path = "/api/v1/catalog",
    params(("dry_run" = Option<bool>, Query, description = "List the changes without making them.")),
    request_body(
        content = Object,
        example = json!({"effective_from": "2030-01-01", "meters": {"upload": {"kind": "counter", "price": "0.01"}}}),
    ),
    responses((status = 200, description = "What changed.", body = Applied)),
)]
pub fn apply_catalog(call: &mut Call<'_>) -> Result {
    let is_dry_run = call.incoming.flag("dry_run")?;
    let file = CatalogFile::parse(call.incoming.text()?)?;
    Answer::json(&Applied { changes: pricing::apply_catalog(call.db, &file, is_dry_run, call.now)? })
}
