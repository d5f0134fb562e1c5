//! Reads OpenStack Nova's versioned notifications.

use chrono::{NaiveDateTime, SubsecRound};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use serde_json::{Value, json};

use crate::values::clock::Instant;
use crate::values::error::{Result, refusal, refuse};
use crate::values::event;

const MAX_MESSAGE_BYTES: usize = 4 << 20;
const STARTS: [&str; 4] = ["create.end", "power_on.end", "unshelve.end", "restore.end"];
const STOPS: [&str; 4] = ["power_off.end", "shelve.end", "shelve_offload.end", "soft_delete.end"];
/// Whether the machine runs after one of these depends on the state that it gives.
const BY_STATE: [&str; 4] = ["reboot.end", "rescue.end", "unrescue.end", "rebuild.end"];
const OTHERS: [&str; 4] = ["resize_finish.end", "resize_revert.end", "delete.end", "exists"];

/// A row of `nova_messages`.
#[derive(Serialize)]
pub struct Message {
    machine: String,
    id: String,
    event_type: String,
    at: Instant,
    project: String,
    zone: Option<String>,
    created_at: Instant,
    has_launched: bool,
    flavor: Value,
    flavor_name: Option<String>,
    is_running: Option<bool>,
    is_deleted: bool,
}

#[derive(Deserialize)]
struct Envelope {
    #[serde(rename = "oslo.message")]
    message: Option<String>,
}

#[derive(Deserialize)]
struct Notification<'a> {
    message_id: Option<String>,
    event_type: String,
    timestamp: Option<String>,
    #[serde(borrow)]
    payload: &'a RawValue,
}

#[derive(Deserialize)]
struct Versioned<T> {
    #[serde(rename = "nova_object.data")]
    data: T,
}

#[derive(Deserialize)]
struct Instance {
    uuid: String,
    tenant_id: String,
    state: Option<String>,
    task_state: Option<String>,
    availability_zone: Option<String>,
    created_at: Option<String>,
    launched_at: Option<String>,
    deleted_at: Option<String>,
    flavor: Versioned<Flavor>,
    image_uuid: Option<String>,
    block_devices: Option<Vec<Versioned<BlockDevice>>>,
}

#[derive(Deserialize)]
struct BlockDevice {
    boot_index: Option<i32>,
}

impl Instance {
    /// None for a state that does not tell whether the machine is on.
    fn is_running(&self) -> Option<bool> {
        match self.state.as_deref()? {
            "active" | "rescued" => Some(true),
            "stopped" | "shelved" | "shelved_offloaded" | "soft-delete" => Some(false),
            _ => None,
        }
    }

    /// A soft deletion has a `deleted_at` too, but can be undone.
    fn is_deleted(&self) -> bool {
        self.deleted_at.is_some() && self.state.as_deref() != Some("soft-delete")
    }

    /// Nova lists the volumes only where it is set to. Such a machine's image is empty either way.
    fn boots_from_volume(&self) -> bool {
        self.image_uuid.as_deref() == Some("")
            || self.block_devices.iter().flatten().any(|volume| volume.data.boot_index == Some(0))
    }
}

#[derive(Deserialize)]
struct Flavor {
    name: Option<String>,
    vcpus: u32,
    memory_mb: u32,
    root_gb: u32,
}

fn parsed<'a, T: Deserialize<'a>>(what: &str, json: &'a str) -> Result<T> {
    serde_json::from_str(json).map_err(|cause| refusal!(MalformedEvent, "{what} cannot be read: {cause}"))
}

/// Reads a time in RFC 3339, or in UTC with a space and no zone, as a notification's own `timestamp` is written.
fn time(field: &str, text: Option<&str>) -> Result<Option<Instant>> {
    let read = |text: &str| {
        let bare = NaiveDateTime::parse_from_str(text, "%Y-%m-%d %H:%M:%S%.f")
            .map(|time| time.and_utc().trunc_subsecs(6));
        event::instant(&bare.map_or(text.into(), |time| time.to_rfc3339()))
    };
    text.map(read).transpose().map_err(|cause| refusal!(MalformedEvent, "{field}: {cause}"))
}

fn name(field: &str, text: Option<String>) -> Result<String> {
    let is_name = |text: &String| (1..=254).contains(&text.trim().len()) && !text.contains(char::is_control);
    text.filter(is_name)
        .map(|text| text.trim().to_owned())
        .ok_or_else(|| refusal!(MalformedEvent, "{field}: it needs 1 to 254 characters"))
}

/// None for a notification that no bill depends on.
pub fn read(body: &str) -> Result<Option<Message>> {
    if body.len() > MAX_MESSAGE_BYTES {
        refuse!(MalformedEvent, "it is over the limit of {} MiB", MAX_MESSAGE_BYTES >> 20);
    }
    let inner = parsed::<Envelope>("the envelope", body)?.message;
    let notification: Notification<'_> = parsed("the notification", inner.as_deref().unwrap_or(body))?;
    let action = notification.event_type.strip_prefix("instance.").unwrap_or_default();
    if !STARTS.iter().chain(&STOPS).chain(&BY_STATE).chain(&OTHERS).any(|known| *known == action) {
        return Ok(None);
    }
    let instance = parsed::<Versioned<Instance>>("the payload", notification.payload.get())?.data;
    let is_deleted = match action {
        "delete.end" => instance.deleted_at.is_some(),
        _ => action == "exists" && instance.is_deleted(),
    };
    let is_running = match action {
        _ if is_deleted => None,
        // An audit in the middle of a change shows the state before it.
        "exists" => instance.is_running().filter(|_| instance.task_state.is_none()),
        _ if BY_STATE.contains(&action) => instance.is_running(),
        _ if STARTS.contains(&action) => Some(true),
        _ if STOPS.contains(&action) => Some(false),
        _ => None,
    };
    // This also passes over the `delete.end` of a deletion that failed.
    if is_running.is_none() && !is_deleted && !action.starts_with("resize") {
        return Ok(None);
    }

    let launched_at = time("launched_at", instance.launched_at.as_deref())?;
    let own_time = match action {
        "create.end" => launched_at,
        _ if is_deleted => time("deleted_at", instance.deleted_at.as_deref())?,
        _ => None,
    };
    let Some(at) = own_time.or(time("timestamp", notification.timestamp.as_deref())?) else {
        refuse!(MalformedEvent, "timestamp: it is missing");
    };
    let root_gb = if instance.boots_from_volume() { 0 } else { instance.flavor.data.root_gb };
    let Flavor { name: flavor_name, vcpus, memory_mb, .. } = instance.flavor.data;
    let ram_gb = (Decimal::from(memory_mb) / Decimal::from(1024)).round_dp(9).normalize();
    if !(1..=100_000).contains(&vcpus) || memory_mb == 0 {
        refuse!(MalformedEvent, "flavor: it needs memory, and 1 to 100,000 vCPUs");
    }
    Ok(Some(Message {
        machine: name("uuid", Some(instance.uuid.to_lowercase()))?,
        id: name("message_id", notification.message_id)?,
        at,
        project: name("tenant_id", Some(instance.tenant_id))?,
        zone: name("availability_zone", instance.availability_zone).ok(),
        created_at: time("created_at", instance.created_at.as_deref())?.or(launched_at).unwrap_or(at),
        has_launched: launched_at.is_some() || is_running.is_some(),
        flavor: json!({ "vcpus": vcpus.to_string(), "ram_gb": ram_gb, "capacity_gb": root_gb.to_string() }),
        flavor_name: name("flavor.name", flavor_name).ok(),
        is_running,
        is_deleted,
        event_type: notification.event_type,
    }))
}
