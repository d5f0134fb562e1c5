//! Reads an action from a request: the values in its address, and then its JSON body.

use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use serde_path_to_error::Segment;
use utoipa::ToSchema;

use super::call::{Incoming, Result};
use crate::values::error::{Error, refusal, refuse};

/// The action's field that a placeholder in an address fills.
pub fn field_of(placeholder: &str) -> &str {
    match placeholder {
        "email" => "client",
        "ref" => "service",
        same => same,
    }
}

pub fn read<A: DeserializeOwned + ToSchema>(incoming: &Incoming) -> Result<A> {
    let schema = json!(A::schema());
    let field_count = schema["properties"].as_object().map_or(0, serde_json::Map::len);
    let body = match incoming.text()?.trim() {
        // Where the address fills every field, the body is ignored.
        _ if field_count == incoming.path.len() => "{}",
        "" | "null" => "{}",
        body if body.starts_with('{') => body,
        _ => refuse!(MalformedRequest, "the body must be a JSON object"),
    };
    serde_json::from_str::<serde::de::IgnoredAny>(body)
        .map_err(|cause| refusal!(MalformedRequest, "the body: {cause}"))?;

    // The body stays text, since a `Value` would turn its numbers into floats.
    let mut members = Vec::new();
    for (placeholder, text) in &incoming.path {
        let field = field_of(placeholder);
        let value = match schema["properties"][field]["type"].as_str() {
            Some("integer") => json!(text.parse::<i64>().map_err(|_| refusal!(NotFound))?),
            _ => json!(text),
        };
        members.push(format!("{}: {value}", json!(field)));
    }
    members.extend(Some(body[1..body.len() - 1].trim().to_owned()).filter(|own| !own.is_empty()));
    let merged = format!("{{{}}}", members.join(", "));
    serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_str(&merged))
        .map_err(|error| fault::<A>(&error, &merged))
}

/// Text that a field cannot take is that field's fault. Anything else is a body of the wrong shape.
fn fault<A: ToSchema>(error: &serde_path_to_error::Error<serde_json::Error>, body: &str) -> Error {
    let (cause, path) = (error.inner(), error.path());
    // serde's line and column count the values merged in from the address too, so they would mislead.
    let cause =
        cause.to_string().replace(&format!(" at line {} column {}", cause.line(), cause.column()), "");
    let keys = Vec::from_iter(path.iter().filter_map(|step| match step {
        Segment::Map { key } => Some(key.as_str()),
        _ => None,
    }));
    let Some(field) = keys.last() else { return refusal!(MalformedRequest, "the body: {cause}") };

    let mut schemas = vec![(String::new(), A::schema())];
    A::schemas(&mut schemas);
    let is_known = schemas.iter().any(|(_, schema)| !json!(schema)["properties"][field].is_null());
    let given = serde_json::from_str(body).ok();
    let is_text = given
        .as_ref()
        .is_some_and(|given: &Value| keys.iter().fold(given, |value, key| &value[key]).is_string());
    if is_known && is_text {
        Error::unreadable(field, cause)
    } else {
        refusal!(MalformedRequest, "{path}: {cause}")
    }
}
