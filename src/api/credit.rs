//! A client's live credit, and holds on it.

use rocket::http::Status;
use serde::Serialize;
use utoipa::ToSchema;

use super::body;
use super::call::{Answer, Call, Result};
use crate::actions::services::ReserveCredit;
use crate::domain::credit::holds::Hold;
use crate::domain::credit::{self, Position};
use crate::values::clock::Instant;

#[derive(Serialize, ToSchema)]
struct Credit {
    #[serde(flatten)]
    position: Position,
    /// Only with `forecast`: when it runs out at this rate, or null if not within 90 days.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>, format = DateTime)]
    lasts_until: Option<Option<Instant>>,
}

/// Read what a client can still spend
#[utoipa::path(
    get,
    path = "/api/v1/clients/{email}/balance",
    params(
        ("forecast" = Option<bool>, Query, description = "Adds `lasts_until`, which takes about 20 times as long."),
    ),
    responses((status = 200, description = "As of this instant.", body = Credit)),
)]
pub fn get_balance(call: &mut Call<'_>) -> Result {
    let wants_forecast = call.incoming.flag("forecast")?;
    let found =
        credit::position_by_name(call.db, call.incoming.in_path("email"), call.actor.own_client(), call.now);
    let (client_id, position) = call.actor.reach(found, |(client_id, _)| *client_id)?;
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
    request_body = ReserveCredit,
    responses(
        (status = 201, description = "Reserved.", body = Hold),
        (status = 200, description = "It was reserved already.", body = Hold),
    ),
)]
pub fn reserve_credit(call: &mut Call<'_>) -> Result {
    call.perform(body::read::<ReserveCredit>(call.incoming)?, |reservation| {
        let status = if reservation.is_new { Status::Created } else { Status::Ok };
        Ok(Answer::json(&reservation.hold)?.with_status(status))
    })
}
