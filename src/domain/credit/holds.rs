//! Credit set aside for something that is about to be created.

use chrono::TimeDelta;
use diesel::prelude::*;
use rust_decimal::Decimal;
use serde::Serialize;
use utoipa::ToSchema;

use crate::db::in_currency;
use crate::db::schema::holds;
use crate::domain::clients::standing;
use crate::domain::ledger;
use crate::values::clock::Instant;
use crate::values::error::{Error, Result, refusal};
use crate::values::ids::{ClientId, ServiceId};
use crate::values::kinds::Standing;
use crate::values::refusal::Refusal;

pub const USUAL_LIFE: TimeDelta = TimeDelta::hours(1);
const LONGEST_LIFE: TimeDelta = TimeDelta::days(31);

#[derive(Queryable, Selectable, Insertable, Serialize, ToSchema)]
pub struct Hold {
    pub id: String,
    pub amount: Decimal,
    #[schema(value_type = String, format = DateTime)]
    pub expires_at: Instant,
    #[serde(skip)]
    pub service_id: Option<ServiceId>,
}

/// Gives the hold, and whether it is new. Holds of one client take turns, so they never add up to more than there is.
pub fn reserve(
    connection: &mut PgConnection,
    client_id: ClientId,
    mut hold: Hold,
    now: Instant,
) -> Result<(Hold, bool)> {
    connection.transaction(|connection| {
        ledger::lock(connection, client_id)?;
        hold.amount = in_currency(connection, hold.amount)?;
        let known = holds::table
            .find((client_id, &hold.id))
            .select((Hold::as_select(), holds::released_at.is_null()));
        match known.first::<(Hold, bool)>(connection).optional()? {
            None => {}
            Some((known, _)) if known.amount != hold.amount => {
                return Err(refusal!(HoldIdTaken { amount: known.amount }));
            }
            Some((known, true)) if known.expires_at > now => return Ok((known, false)),
            Some(_) => return Err(refusal!(HoldEnded)),
        }
        if hold.expires_at <= now || hold.expires_at > now + LONGEST_LIFE {
            return Err(Error::invalid("expires_at", Refusal::HoldTooLong));
        }
        match standing::of(connection, client_id)? {
            Standing::Active => super::position(connection, client_id, now)?.require(hold.amount)?,
            other => return Err(refusal!(AccountNotActive { standing: other.to_string() })),
        }
        let row = (holds::client_id.eq(client_id), holds::created_at.eq(now), &hold);
        diesel::insert_into(holds::table).values(row).execute(connection)?;
        Ok((hold, true))
    })
}

/// Releasing one again changes nothing.
pub fn release(connection: &mut PgConnection, client_id: ClientId, id: &str, now: Instant) -> Result<()> {
    let hold = holds::table.find((client_id, id));
    diesel::update(hold.filter(holds::released_at.is_null()))
        .set(holds::released_at.eq(now))
        .execute(connection)?;
    let known = hold.select(holds::id).first::<String>(connection).optional()?;
    known.map(drop).ok_or_else(|| refusal!(UnknownHold))
}
