//! Sign-ins: a random token in the browser, and its hash in the database.

use chrono::TimeDelta;
use diesel::prelude::*;

use super::{CLIENT_COLUMNS, Client, passwords};
use crate::clock::Instant;
use crate::db::folded;
use crate::db::schema::{clients, sign_ins, users};
use crate::error::Result;
use crate::secret;

const LIFETIME: TimeDelta = TimeDelta::days(14);

/// Gives a token, or nothing where the email or the password is wrong.
pub fn begin(
    connection: &mut PgConnection,
    email: &str,
    password: &str,
    now: Instant,
) -> Result<Option<String>> {
    let user: Option<(i64, Option<String>)> = users::table
        .filter(folded(users::email).eq(folded(email.trim().replace('\0', " "))))
        .select((users::id, users::password_hash))
        .first(connection)
        .optional()?;
    let is_right = passwords::matches(password, user.as_ref().and_then(|(_, hash)| hash.as_deref()))?;
    let Some((user_id, _)) = user.filter(|_| is_right) else {
        return Ok(None);
    };

    let expired = sign_ins::user_id.eq(user_id).and(sign_ins::expires_at.le(now));
    diesel::delete(sign_ins::table.filter(expired)).execute(connection)?;
    let token = secret::random_token()?;
    diesel::insert_into(sign_ins::table)
        .values((
            sign_ins::token_hash.eq(secret::digest(&token)),
            sign_ins::user_id.eq(user_id),
            sign_ins::expires_at.eq(now + LIFETIME),
        ))
        .execute(connection)?;
    Ok(Some(token))
}

pub fn client(connection: &mut PgConnection, token: &str, now: Instant) -> Result<Option<Client>> {
    let signed_in = sign_ins::table.find(secret::digest(token)).filter(sign_ins::expires_at.gt(now));
    Ok(clients::table
        .inner_join(users::table)
        .filter(clients::id.eq_any(signed_in.select(sign_ins::user_id)))
        .select(CLIENT_COLUMNS)
        .first(connection)
        .optional()?)
}

pub fn end(connection: &mut PgConnection, token: &str) -> Result<()> {
    diesel::delete(sign_ins::table.find(secret::digest(token))).execute(connection)?;
    Ok(())
}
