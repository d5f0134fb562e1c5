//! Sends one webhook, signed as Standard Webhooks specifies.

use std::sync::LazyLock;
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use chrono::{DateTime, TimeDelta};
use diesel::PgConnection;
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;
use ureq::http::{HeaderMap, StatusCode};

use crate::domain::webhooks::{self, Delivery, SECRET_PREFIX};
use crate::values::clock::Instant;
use crate::values::error::{Error, Result, refusal};
use crate::values::https;
use crate::values::ids::DeliveryId;

const TIME_LIMIT: Duration = Duration::from_secs(15);
/// A receiver that times out is paused, or each of its messages would take the whole time limit in turn.
const PAUSE_AFTER_SILENCE: TimeDelta = TimeDelta::minutes(1);
const LONGEST_PAUSE: TimeDelta = TimeDelta::days(1);

/// It is shared, so that the certificate store is read once. It keeps no idle connection, since a stale one would
/// cost an attempt.
static CLIENT: LazyLock<ureq::Agent> = LazyLock::new(|| {
    let settings = https::client().max_redirects(0).max_idle_connections(0).http_status_as_error(false);
    settings.timeout_global(Some(TIME_LIMIT)).build().into()
});

fn signature(delivery: &Delivery, timestamp: i64) -> Option<String> {
    let key = BASE64_STANDARD.decode(delivery.secret.strip_prefix(SECRET_PREFIX)?).ok()?;
    let signed = format!("{}.{timestamp}.{}", delivery.message_id, delivery.body);
    let code = Hmac::<Sha256>::new_from_slice(&key).ok()?.chain_update(signed).finalize().into_bytes();
    Some(format!("v1,{}", BASE64_STANDARD.encode(code)))
}

/// `Retry-After` is a number of seconds, or a date.
fn wait_asked_for(headers: &HeaderMap, now: Instant) -> Option<TimeDelta> {
    let text = headers.get("Retry-After")?.to_str().ok()?.trim();
    let wait = match text.parse::<u32>() {
        Ok(seconds) => TimeDelta::seconds(seconds.into()),
        Err(_) => DateTime::parse_from_rfc2822(text).ok()?.to_utc() - now,
    };
    Some(wait.min(LONGEST_PAUSE))
}

pub fn send(connection: &mut PgConnection, delivery_id: DeliveryId, now: Instant) -> Result<()> {
    let Some(delivery) = webhooks::delivery(connection, delivery_id)? else { return Ok(()) };
    let signature = signature(&delivery, now.timestamp());
    let answer = CLIENT
        .post(&delivery.url)
        .content_type("application/json")
        .header("webhook-id", &delivery.message_id)
        .header("webhook-timestamp", now.timestamp())
        .header(
            "webhook-signature",
            signature.ok_or_else(|| refusal!(Failed, "the webhook's secret is damaged"))?,
        )
        .send(&delivery.body);
    let (outcome, status, pause) = match answer {
        Ok(answer) => {
            (answer.status().to_string(), Some(answer.status()), wait_asked_for(answer.headers(), now))
        }
        Err(cause @ ureq::Error::Timeout(_)) => (cause.to_string(), None, Some(PAUSE_AFTER_SILENCE)),
        Err(cause) => (cause.to_string(), None, None),
    };
    let is_delivered = status.is_some_and(|status| status.is_success());
    webhooks::note_attempt(connection, delivery_id, &outcome, is_delivered, now)?;
    if is_delivered {
        return Ok(());
    } else if status == Some(StatusCode::GONE) {
        return webhooks::mark_gone(connection, delivery.webhook_id, now);
    } else if let Some(pause) = pause {
        webhooks::pause(connection, delivery.webhook_id, now + pause)?;
    }
    Err(Error::Unavailable(format!("a webhook was not taken: {outcome}")))
}
