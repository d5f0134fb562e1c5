//! Sign-ins: a random token in the browser, and its hash in the database.

use chrono::TimeDelta;
use diesel::prelude::*;

use super::{passwords, second_factor};
use crate::clients::has_email;
use crate::clock::Instant;
use crate::db::schema::{clients, sign_ins, staff, users};
use crate::error::Result;
use crate::secret;

const CLIENT_LIFETIME: TimeDelta = TimeDelta::days(14);
const STAFF_LIFETIME: TimeDelta = TimeDelta::hours(12);

#[derive(Clone, Debug, Queryable)]
pub struct User {
    pub id: i64,
    pub email: String,
    pub client_name: Option<String>,
    pub role: Option<String>,
}

/// Gives the user whose email, password and code these are.
pub fn authenticate(
    connection: &mut PgConnection,
    email: &str,
    password: &str,
    code: &str,
    now: Instant,
) -> Result<Option<i64>> {
    let user: Option<(i64, Option<String>)> = users::table
        .filter(has_email(email))
        .select((users::id, users::password_hash))
        .first(connection)
        .optional()?;
    let is_right = passwords::matches(password, user.as_ref().and_then(|(_, hash)| hash.as_deref()))?;
    match user {
        Some((id, Some(stored))) if is_right && second_factor::accepts(connection, id, code, now)? => {
            passwords::upgrade(connection, id, password, &stored).map(|()| Some(id))
        }
        _ => Ok(None),
    }
}

pub fn begin(connection: &mut PgConnection, user_id: i64, now: Instant) -> Result<String> {
    let expired = sign_ins::user_id.eq(user_id).and(sign_ins::expires_at.le(now));
    diesel::delete(sign_ins::table.filter(expired)).execute(connection)?;
    let is_staff = diesel::select(diesel::dsl::exists(staff::table.find(user_id))).get_result(connection)?;
    let token = secret::random_token()?;
    diesel::insert_into(sign_ins::table)
        .values((
            sign_ins::token_hash.eq(secret::digest(&token)),
            sign_ins::user_id.eq(user_id),
            sign_ins::expires_at.eq(now + if is_staff { STAFF_LIFETIME } else { CLIENT_LIFETIME }),
        ))
        .execute(connection)?;
    Ok(token)
}

pub fn user(connection: &mut PgConnection, token: &str, now: Instant) -> Result<Option<User>> {
    let signed_in = sign_ins::table.find(secret::digest(token)).filter(sign_ins::expires_at.gt(now));
    Ok(users::table
        .left_join(clients::table)
        .left_join(staff::table)
        .filter(users::id.eq_any(signed_in.select(sign_ins::user_id)))
        .select((users::id, users::email, clients::name.nullable(), staff::role.nullable()))
        .first(connection)
        .optional()?)
}

pub fn end(connection: &mut PgConnection, token: &str) -> Result<()> {
    diesel::delete(sign_ins::table.find(secret::digest(token))).execute(connection)?;
    Ok(())
}
