//! The webhooks in use, and what OpenAPI says of their messages.

use serde_json::Value;

use super::call::{Answer, Call, Result};
use crate::domain::webhooks::{self, Webhook};

/// List the addresses that are told of changes
#[utoipa::path(get, path = "/api/v1/webhooks", responses((status = 200, description = "Oldest first.", body = Vec<Webhook>)))]
pub fn list_webhooks(call: &mut Call<'_>) -> Result {
    Answer::json(&webhooks::in_use(call.db)?)
}

pub fn describe(_document: &mut Value) {}
