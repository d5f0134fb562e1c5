//! Usage coming in: CloudEvents, those of them that are held, and what an agent should measure.

use std::collections::BTreeSet;

use chrono::TimeDelta;
use percent_encoding::percent_decode_str;
use serde::Serialize;
use utoipa::ToSchema;

use super::call::{Answer, Call, Incoming, Result};
use super::paging::{Page, Paging, Unfiltered};
use crate::domain::access::keys::{Agent, Key};
use crate::domain::rating::policies;
use crate::domain::usage::events::{self, Receipt};
use crate::domain::usage::held::{self, HeldEvent};
use crate::values::error::{Error, refusal};
use crate::values::event::{self, Attributes, Data, Event};
use crate::values::refusal::Category;

const SINGLE: &str = "application/cloudevents+json";
const BATCH: &str = "application/cloudevents-batch+json";

// Only the schemas of these two are used: `Event` reads the JSON itself, to keep numbers exact and name each fault.
#[derive(ToSchema)]
#[serde(untagged)]
#[expect(dead_code)]
enum CloudEvents {
    One(CloudEvent),
    Batch(Vec<CloudEvent>),
}

#[derive(ToSchema)]
#[expect(dead_code)]
struct CloudEvent {
    #[schema(pattern = r"^1\.0$")]
    specversion: String,
    #[schema(min_length = 1, max_length = 1000)]
    id: String,
    #[schema(min_length = 1, max_length = 1000)]
    source: String,
    /// `instance.started`, `instance.stopped`, `transfer` or a meter's name.
    #[schema(min_length = 1, max_length = 1000)]
    r#type: String,
    /// A service's ref.
    #[schema(max_length = 1000)]
    subject: Option<String>,
    /// When it happened. Without it, when it was received.
    #[schema(format = DateTime)]
    time: Option<String>,
    /// Numbers may be JSON numbers or strings, and are read exactly.
    data: Option<serde_json::Value>,
}

#[derive(Serialize, ToSchema)]
struct AgentPlan {
    service: String,
    meter: String,
    /// What the service's policy reads from a record.
    values: BTreeSet<String>,
}

/// Reads an event in CloudEvents' binary mode: its attributes are `ce-` headers, and its data is the body.
fn binary(incoming: &Incoming) -> crate::values::error::Result<Event> {
    let attribute = |name: &str| {
        let text = incoming.header(&format!("ce-{name}"))?;
        let unquoted = text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text);
        Some(percent_decode_str(unquoted).collect())
    };
    let event =
        Data::from_bytes(&incoming.body).and_then(|data| Attributes::named(attribute)?.with_data(data));
    event.map_err(|error| event::located(error, "the event", incoming.header("ce-id")))
}

/// Whatever rule an event breaks, its sender gets the status of a malformed one.
pub fn malformed(error: Error) -> Error {
    error.map_refusal(|cause| match cause.category() {
        Category::Unprocessable => refusal!(MalformedEvent, "{cause}"),
        _ => cause.into(),
    })
}

fn read(incoming: &Incoming) -> Result<Vec<Event>> {
    let is_binary = incoming.headers.keys().any(|name| name.starts_with("ce-"));
    let events = match incoming.media_type().as_str() {
        SINGLE => Event::parse(incoming.text()?, "the event").map(|event| vec![event]),
        BATCH => Event::parse_batch(incoming.text()?),
        _ if is_binary => binary(incoming).map(|event| vec![event]),
        "application/json" => Event::parse_one_or_batch(incoming.text()?),
        _ => {
            return Err(refusal!(NotCloudEvents));
        }
    };
    events.map_err(malformed)
}

/// An agent runs on the customer's machine, so it can neither take another source's ids nor lower a bill.
fn confine(event: &mut Event, agent: &Agent) -> Result<()> {
    let is_named = |given: &str, own: &str| given.trim().to_lowercase() == own.to_lowercase();
    let is_own = event.subject.as_deref().is_some_and(|subject| is_named(subject, &agent.service_ref));
    if !is_own || !is_named(&event.type_name, &agent.meter) {
        return Err(refusal!(OutsideAgentsReach {
            meter: agent.meter.clone(),
            service: agent.service_ref.clone()
        }));
    } else if let Some((name, _)) = event.data.numbers().find(|(_, number)| number.starts_with('-')) {
        return Err(refusal!(MalformedRequest, "data.{name}: an agent's values cannot be negative"));
    }
    event.source = format!("agent/{}", agent.service_ref);
    Ok(())
}

/// The request's events. Those sent with an agent's key are confined to its service and meter.
pub fn sent_with(key: &Key, incoming: &Incoming) -> Result<Vec<Event>> {
    let mut batch = read(incoming)?;
    if let Some(agent) = key.agent() {
        batch.iter_mut().try_for_each(|event| confine(event, agent))?;
    }
    Ok(batch)
}

pub fn wants_counts(incoming: &Incoming) -> bool {
    incoming.header("Prefer").is_some_and(|wish| wish.to_lowercase().contains("return=representation"))
}

/// Send usage as CloudEvents 1.0
///
/// One event or a batch, also as `application/cloudevents+json` or `application/cloudevents-batch+json`, or one
/// in binary mode with `ce-` headers. Success means that all are durable.
/// One malformed event refuses them all. Limits: 10,000 events and 16 MiB a request, 64 KiB an event.
#[utoipa::path(
    post,
    path = "/api/v1/events",
    params(("Prefer" = Option<String>, Header, description = "`return=representation` asks for the counts.")),
    // Some generators write broken code for a body that has several media types.
    request_body = CloudEvents,
    responses((status = 204, description = "Stored."), (status = 200, description = "Stored.", body = Receipt)),
)]
pub fn send_events(call: &mut Call<'_>) -> Result {
    let batch = sent_with(call.key, call.incoming)?;
    let receipt = events::receive_at_once(call.db, &batch, call.now).map_err(malformed)?;
    if wants_counts(call.incoming) { Answer::json(&receipt) } else { Ok(Answer::empty()) }
}

/// List the events that were held on arrival
#[utoipa::path(
    get,
    path = "/api/v1/held-events",
    params(Paging),
    responses((status = 200, description = "In order of arrival.", body = Page<HeldEvent>)),
)]
pub fn list_held_events(call: &mut Call<'_>) -> Result {
    let (paging, Unfiltered {}) = Paging::of(call)?;
    paging.answer(held::page(call.db, paging.first_id()?, paging.rows_to_fetch())?, |held| {
        held.serial.to_string()
    })
}

/// Ask what an agent should report
#[utoipa::path(
    get,
    path = "/api/v1/agent",
    params(("since" = Option<String>, Query, format = DateTime, description = "Its oldest unsent record's time.")),
    responses((status = 200, description = "For the key's service.", body = AgentPlan)),
)]
pub fn get_agent_plan(call: &mut Call<'_>) -> Result {
    let agent = call.key.agent().ok_or(refusal!(NotAllowed))?;
    let since = call.incoming.parameter("since").map_or(Ok(call.now), event::instant);
    let since = since.map_err(|cause| Error::unreadable("since", cause))?.min(call.now);
    let in_force = policies::of_service(call.db, agent.service, since..call.now + TimeDelta::hours(1))?;
    let own = in_force.into_iter().filter(|policy| policy.meter_id == agent.meter_id);
    let values = own.flat_map(|policy| policy.value_names).collect();
    Answer::json(&AgentPlan { service: agent.service_ref.clone(), meter: agent.meter.clone(), values })
}
