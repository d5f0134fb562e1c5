//! The OpenAPI document: each operation, and what they all share.

use rocket::http::{Method, Status};
use serde_json::{Map, Value, json};
use strum::VariantNames;
use utoipa::{OpenApi, ToSchema};

use super::actions::{self, ActionRoute};
use super::endpoint::{ACTING_FOR, Endpoint};
use super::{Handlers, body, handler_routes, problem, retries, webhooks};
use crate::http::status_of_category;
use crate::values::refusal::Refusal;

/// The schema of a Rust type, with those that it refers to.
pub struct Shape {
    name: String,
    schema: Value,
    others: Vec<(String, Value)>,
}

impl Shape {
    pub fn of<T: ToSchema>() -> Self {
        let mut others = Vec::new();
        T::schemas(&mut others);
        let others = others.into_iter().map(|(name, schema)| (name, json!(schema))).collect();
        Self { name: T::name().into(), schema: json!(T::schema()), others }
    }

    /// Takes out the fields that the address fills.
    fn without_fields_of(mut self, path: &str) -> Self {
        for field in placeholders(path).map(body::field_of) {
            self.schema["properties"].as_object_mut().map(|fields| fields.remove(field));
            if let Some(required) = self.schema.get_mut("required").and_then(Value::as_array_mut) {
                required.retain(|name| name != field);
            }
        }
        self
    }

    /// Adds it to the document's components, and gives the content that refers to it.
    pub fn into_content(self, document: &mut Value) -> Value {
        let reference = format!("#/components/schemas/{}", self.name);
        for (name, schema) in self.others.into_iter().chain([(self.name, self.schema)]) {
            document["components"]["schemas"][name] = schema;
        }
        json!({ "application/json": { "schema": { "$ref": reference } } })
    }
}

pub fn whole() -> Value {
    let mut document = json!(Handlers::openapi());
    document["info"]["title"] = "Tarifa".into();
    document["security"] = json!([{ "key": [] }]);
    document["components"]["securitySchemes"] = json!({ "key": { "type": "http", "scheme": "bearer" } });
    document["components"]["schemas"]["ErrorCode"] = error_codes();
    // This handler's attribute names a whole action as its body, though the address gives the client.
    Shape::of::<crate::actions::services::ReserveCredit>()
        .without_fields_of("{email}")
        .into_content(&mut document);

    for route in handler_routes() {
        complete(&mut document, route.method, &route.path, route.endpoint);
    }
    for route in actions::all() {
        document["paths"][&route.path][route.method.as_str().to_lowercase()] =
            operation(&mut document, &route);
        complete(&mut document, route.method, &route.path, route.endpoint);
    }
    webhooks::describe(&mut document);
    document
}

fn placeholders(path: &str) -> impl Iterator<Item = &str> {
    path.split('/').filter_map(|segment| segment.strip_prefix('{')?.strip_suffix('}'))
}

fn operation(document: &mut Value, route: &ActionRoute) -> Value {
    let input = (route.input)().without_fields_of(&route.path);
    let comment = input.schema["description"].as_str().unwrap_or_default();
    let (summary, description) = comment.split_once("\n\n").unwrap_or((comment, ""));
    let mut operation = json!({ "operationId": route.id, "summary": summary, "description": description });

    if input.schema["properties"].as_object().is_some_and(|fields| !fields.is_empty()) {
        let is_required = input.schema["required"].as_array().is_some_and(|names| !names.is_empty());
        operation["requestBody"] =
            json!({ "required": is_required, "content": input.into_content(document) });
    }
    let mut response = json!({ "description": "Done." });
    if route.status != Status::NoContent {
        response["content"] = (route.output)().into_content(document);
    }
    operation["responses"][route.status.code.to_string()] = response;
    operation
}

/// Adds what every operation has: the values in its address, its keys, its errors and its headers.
fn complete(document: &mut Value, method: Method, path: &str, endpoint: Endpoint) {
    let operation = &mut document["paths"][path][method.as_str().to_lowercase()];
    operation["tags"] = json!([path.split('/').nth(3)]);
    let own = operation["description"].as_str().unwrap_or_default();
    operation["description"] =
        format!("{own}\n\nIt needs a key with the scope {}.", endpoint.scopes()).trim().into();
    for (statuses, meaning) in
        [("4XX", "Refused. Nothing changed."), ("5XX", "Failed. It is safe to send again.")]
    {
        let content =
            json!({ problem::MEDIA_TYPE: { "schema": { "$ref": "#/components/schemas/Problem" } } });
        operation["responses"][statuses] = json!({ "description": meaning, "content": content });
    }

    let mut parameters = operation["parameters"].as_array().cloned().unwrap_or_default();
    for name in placeholders(path) {
        if parameters.iter().all(|stated| stated["name"] != name) {
            parameters.push(path_parameter(name));
        }
    }
    if method != Method::Get && !endpoint.takes_events() {
        let description = "The same key and request again get the first answer, for 30 days.";
        parameters.push(header(retries::HEADER, description, retries::MAX_BYTES));
    }
    if endpoint.can_act_for_a_client() {
        let description =
            "A client's email or id. An admin or storefront key then acts as them, under their rules.";
        parameters.push(header(ACTING_FOR, description, 254));
    }
    operation["parameters"] = parameters.into();
}

fn path_parameter(name: &str) -> Value {
    let mut parameter =
        json!({ "name": name, "in": "path", "required": true, "schema": { "type": "string" } });
    let (description, example) = match name {
        "email" => ("The client's email, or their id.", "studio@example.com"),
        "user" => ("The person's email.", "studio@example.com"),
        "ref" => ("The service's ref.", "footage"),
        "number" => ("The document's number.", "INV-2026-000001"),
        _ => return parameter,
    };
    (parameter["description"], parameter["example"]) = (description.into(), example.into());
    parameter
}

fn header(name: &str, description: &str, max_length: usize) -> Value {
    let schema = json!({ "type": "string", "maxLength": max_length });
    json!({ "name": name, "in": "header", "required": false, "description": description, "schema": schema })
}

/// `Problem.code` stays a plain string, so that a generated client survives a code that is added later.
fn error_codes() -> Value {
    let refusals = Refusal::VARIANTS.iter().zip(Refusal::DESCRIPTIONS).map(|(code, (category, words))| {
        let words = if *words == "{cause}" { "`detail` says what is wrong" } else { words };
        (*code, status_of_category(*category).code, words.replace(":?}", "}"))
    });
    let others = problem::OTHER_CODES.map(|(code, status, words)| (code, status, words.to_owned()));
    let meanings: Map<_, _> = refusals
        .chain(others)
        .map(|(code, status, words)| (code.into(), json!(format!("{status}: {words}"))))
        .collect();
    let rows: String = meanings
        .iter()
        .map(|(code, meaning)| format!("\n| `{code}` | {} |", meaning.as_str().unwrap_or_default()))
        .collect();
    let table = format!("| Code | Status and meaning |\n|---|---|{rows}");
    json!({
        "type": "string",
        "enum": Vec::from_iter(meanings.keys()),
        "description": format!("Names in braces are keys of `values`.\n\n{table}"),
    })
}
