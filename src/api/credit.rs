//! A client's live credit, and holds on it.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::call::{Answer, Call, Result};
use super::input::{Number, checked};
use crate::domain::credit::holds::{self, Hold};
use crate::domain::credit::{self, Position};
use crate::domain::payments::AMOUNT;
use crate::values::clock::Instant;
use crate::values::tabular::Kind;

#[derive(Serialize, ToSchema)]
struct Credit {
    #[serde(flatten)]
    position: Position,
    /// Only with `forecast`: when it runs out at this rate, or null if not within 90 days.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>, format = DateTime)]
    lasts_until: Option<Option<Instant>>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewHold {
    /// Yours to choose. The same id and amount again change nothing.
    id: String,
    amount: Number,
    /// In an hour, unless given. At most 31 days ahead.
    #[schema(format = DateTime)]
    expires_at: Option<String>,
}

/// Read what a client can still spend
#[utoipa::path(
    get,
    path = "/api/v1/clients/{email}/balance",
    params(
        ("email" = String, Path, example = "studio@example.com"),
        ("forecast" = Option<bool>, Query, description = "Adds `lasts_until`, which takes about 20 times as long."),
    ),
    responses((status = 200, description = "As of this instant.", body = Credit)),
)]
pub fn get_balance(call: &mut Call<'_>) -> Result {
    let wants_forecast = call.incoming.flag("forecast")?;
    let found = credit::position_by_email(call.db, call.incoming.named(), call.key.owner_id(), call.now);
    let (client_id, position) = call.owned(found, |(client_id, _)| *client_id)?;
    let lasts_until =
        wants_forecast.then(|| credit::lasts_until(call.db, client_id, call.now)).transpose()?;
    Answer::json(&Credit { position, lasts_until })
}

/// Reserve credit
///
/// It is refused with 402 where too little is available, or the account is suspended.
#[utoipa::path(
    post,
    path = "/api/v1/clients/{email}/holds",
    params(("email" = String, Path, example = "studio@example.com")),
    request_body = NewHold,
    responses(
        (status = 201, description = "Reserved.", body = Hold),
        (status = 200, description = "It was reserved already.", body = Hold),
    ),
)]
pub fn reserve_credit(call: &mut Call<'_>) -> Result {
    let (client_id, new) = (call.client_id()?, call.incoming.json::<NewHold>()?);
    let hold = Hold {
        id: checked("id", Kind::Label, &new.id)?,
        amount: new.amount.read("amount", AMOUNT)?,
        expires_at: call
            .optional_instant("expires_at", new.expires_at.as_deref())?
            .unwrap_or(call.now + holds::USUAL_LIFE),
        service_id: None,
    };
    match holds::reserve(call.db, client_id, hold, call.now)? {
        (hold, true) => Answer::created(&hold),
        (hold, false) => Answer::json(&hold),
    }
}

/// Release a hold
#[utoipa::path(
    delete,
    path = "/api/v1/clients/{email}/holds/{id}",
    params(("email" = String, Path, example = "studio@example.com"), ("id" = String, Path)),
    responses((status = 204, description = "It no longer counts.")),
)]
pub fn release_hold(call: &mut Call<'_>) -> Result {
    let client_id = call.client_id()?;
    holds::release(call.db, client_id, call.incoming.named_within(), call.now)?;
    Ok(Answer::empty())
}
