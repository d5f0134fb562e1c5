//! The webhooks in use, and what OpenAPI says of their messages.

use serde_json::{Value, json};
use strum::{EnumMessage, VariantArray};

use super::call::{Answer, Call, Result};
use crate::domain::webhooks::{self, Webhook};
use crate::values::message_type::MessageType;

/// The fields that a message has only where they apply. One that was queued by an earlier release has no `addons`.
const SOMETIMES: [&str; 3] = ["addons", "max_bid", "reason"];

/// List the addresses that are told of changes
#[utoipa::path(
    get,
    path = "/api/v1/webhooks",
    responses((status = 200, description = "Oldest first.", body = Vec<Webhook>)),
)]
pub fn list_webhooks(call: &mut Call<'_>) -> Result {
    Answer::json(&webhooks::in_use(call.db)?)
}

/// SQL writes the messages, so no Rust type gives their schema. A test holds real messages to this one.
pub fn describe(document: &mut Value) {
    for &message_type in MessageType::VARIANTS {
        let name = format!("{message_type:?}Message");
        document["components"]["schemas"][&name] = object(vec![
            ("type", json!({ "type": "string", "const": message_type.to_string() })),
            (
                "timestamp",
                formatted("date-time", "When the change was made. Messages can arrive out of order."),
            ),
            ("data", object(data_of(message_type))),
        ]);
        let headers = ["webhook-id", "webhook-timestamp", "webhook-signature"].map(|header| {
            json!({ "name": header, "in": "header", "required": true, "schema": { "type": "string" } })
        });
        let schema = json!({ "$ref": format!("#/components/schemas/{name}") });
        document["webhooks"][message_type.to_string()]["post"] = json!({
            "summary": message_type.get_documentation(),
            "description": "It is signed as Standard Webhooks specifies, and sent at least once.",
            "security": [],
            "parameters": headers,
            "requestBody": { "required": true, "content": { "application/json": { "schema": schema } } },
            "responses": { "2XX": { "description": "Taken. After any other answer but 410 it is sent again." } },
        });
    }
}

fn data_of(message_type: MessageType) -> Vec<(&'static str, Value)> {
    let mut fields = vec![
        ("client", text("The client's email.")),
        ("client_id", text("The client's id, which never changes.")),
        ("external_id", text_or_null("Your own id for the client.")),
    ];
    let currency = ("currency", text("Its ISO 4217 code."));
    fields.extend(match message_type.family() {
        "service" => vec![
            ("service", text("The service's ref.")),
            ("kind", json!({ "$ref": "#/components/schemas/ServiceKind" })),
            ("city", text("The city's name.")),
            ("at", formatted("date-time", "When it takes effect.")),
            ("size", json!({ "type": "object", "additionalProperties": { "type": "string" } })),
            ("pending", json!({ "type": "boolean", "description": "It is an order that is not activated." })),
            ("addons", json!({ "type": "array", "items": { "type": "string" } })),
            ("max_bid", text("On a spot plan, the most that it pays for an hour.")),
            (
                "reason",
                text(
                    "Where the spot price is why a stop or start is asked for: `outbid` or `price_returned`.",
                ),
            ),
        ],
        "pool" => vec![
            ("pool", text("The pool's name.")),
            ("service", text_or_null("On the anniversary cycle, the service whose own pool it is.")),
            ("percent", json!({ "type": "integer", "description": "Either 80 or 100." })),
            ("period_end", formatted("date", "The day after the period.")),
            ("used_gb", text("The traffic that counts, so far.")),
            ("allowance_gb", text("What the pool will have earned by the period's end.")),
            ("per_extra_gb", text("The price of a GB over that, before VAT.")),
        ],
        "promotion" => vec![
            ("code", text("The promotion's code.")),
            ("service", text_or_null("The service that was ordered with it.")),
            ("credit", text_or_null("The credit that it granted.")),
            ("discount_percent", text_or_null("The discount that it gives.")),
        ],
        "invoice" => vec![
            ("invoice", text("The document's number.")),
            ("total", text("With VAT. It is negative on a credit note.")),
            ("due_on", formatted("date", "The last day to pay.")),
            currency,
        ],
        "payment" | "refund" => vec![
            ("reference", text("The payment's reference, or `credit` for a refund that names none.")),
            ("method", json!({ "$ref": "#/components/schemas/PaymentMethod" })),
            ("amount", text("It is always positive.")),
            currency,
        ],
        "credit" => vec![("left", text("The balance and any credit limit, less unbilled usage.")), currency],
        _ if message_type == MessageType::ClientEmailChanged => {
            vec![("former_email", text("Their email until now."))]
        }
        _ => vec![("standing", text("The client's standing now."))],
    });
    fields
}

fn text(description: &str) -> Value {
    json!({ "type": "string", "description": description })
}

fn text_or_null(description: &str) -> Value {
    json!({ "type": ["string", "null"], "description": description })
}

fn formatted(format: &str, description: &str) -> Value {
    json!({ "type": "string", "format": format, "description": description })
}

fn object(fields: Vec<(&str, Value)>) -> Value {
    let required =
        Vec::from_iter(fields.iter().map(|(name, _)| *name).filter(|name| !SOMETIMES.contains(name)));
    json!({ "type": "object", "required": required, "properties": Value::from_iter(fields) })
}
