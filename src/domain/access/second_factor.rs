//! One-time codes from an authenticator app (RFC 6238).

use diesel::prelude::*;
use totp_rs::{Algorithm, TOTP};

use super::recovery_codes;
use crate::db::schema::users;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::UserId;

const STEP_SECONDS: u64 = 30;

pub fn generator(secret: &[u8]) -> TOTP {
    TOTP::new_unchecked(Algorithm::SHA1, 6, 0, STEP_SECONDS, secret.to_vec())
}

/// The step that the code belongs to: this one, or a neighbour for a clock that is a little off.
fn step_of(secret: &[u8], code: &str, now: Instant) -> Option<i64> {
    let current = now.timestamp() / STEP_SECONDS.cast_signed();
    (current - 1..=current + 1)
        .find(|step| generator(secret).check(&code.replace(' ', ""), step.unsigned_abs() * STEP_SECONDS))
}

fn secret_of(connection: &mut PgConnection, user_id: UserId) -> Result<Option<Vec<u8>>> {
    Ok(users::table.find(user_id).select(users::totp_secret).first(connection)?)
}

pub fn is_on(connection: &mut PgConnection, user_id: UserId) -> Result<bool> {
    Ok(secret_of(connection, user_id)?.is_some())
}

/// True also where the user has no second factor. A code works once, and so does a recovery code.
pub fn accepts(connection: &mut PgConnection, user_id: UserId, code: &str, now: Instant) -> Result<bool> {
    let Some(secret) = secret_of(connection, user_id)? else { return Ok(true) };
    let Some(step) = step_of(&secret, code, now) else {
        return recovery_codes::spend(connection, user_id, code);
    };
    let unused = users::table.find(user_id).filter(users::totp_step.lt(step));
    Ok(diesel::update(unused).set(users::totp_step.eq(step)).execute(connection)? == 1)
}

/// Says whether the code shows that the app has the secret.
pub fn switch_on(
    connection: &mut PgConnection,
    user_id: UserId,
    secret: &[u8],
    code: &str,
    now: Instant,
) -> Result<bool> {
    let Some(step) = step_of(secret, code, now) else { return Ok(false) };
    diesel::update(users::table.find(user_id))
        .set((users::totp_secret.eq(secret), users::totp_step.eq(step)))
        .execute(connection)?;
    Ok(true)
}

pub fn switch_off(connection: &mut PgConnection, user_id: UserId) -> Result<()> {
    diesel::update(users::table.find(user_id))
        .set(users::totp_secret.eq(None::<Vec<u8>>))
        .execute(connection)?;
    recovery_codes::remove(connection, user_id)
}
