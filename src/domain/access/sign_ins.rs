//! Sign-ins: a random token in the browser, and its hash in the database.

use chrono::TimeDelta;
use diesel::prelude::*;

use super::staff::role_of;
use super::{has_account, passwords, second_factor};
use crate::db::schema::{clients, sign_ins, staff, users};
use crate::domain::clients::has_email;
use crate::runtime::secret;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::UserId;
use crate::values::kinds::Role;
use crate::values::language::Language;

const CLIENT_LIFETIME: TimeDelta = TimeDelta::days(14);
const STAFF_LIFETIME: TimeDelta = TimeDelta::hours(12);

#[derive(Clone, Debug, Queryable)]
pub struct User {
    pub id: UserId,
    pub email: String,
    pub client_name: Option<String>,
    pub language: Option<Language>,
    pub role: Option<Role>,
}

/// Signs in the user whose email, password and code these are, and gives the sign-in's token.
pub fn authenticate(
    connection: &mut PgConnection,
    email: &str,
    password: &str,
    code: &str,
    now: Instant,
) -> Result<Option<String>> {
    connection.transaction(|connection| {
        // The lock keeps a new role or password from coming between the check and the sign-in.
        let user: Option<(UserId, Option<String>)> = users::table
            .filter(has_email(email))
            .select((users::id, users::password_hash))
            .for_no_key_update()
            .first(connection)
            .optional()?;
        let is_right = passwords::matches(password, user.as_ref().and_then(|(_, hash)| hash.as_deref()))?;
        let Some((id, Some(stored))) = user.filter(|_| is_right) else { return Ok(None) };
        // Version 0.1.0 let a file give staff a password, which its sender may know.
        let is_trusted = !(passwords::is_imported(&stored) && role_of(connection, id)?.is_some());
        if !is_trusted
            || !has_account(connection, email)?
            || !second_factor::accepts(connection, id, code, now)?
        {
            return Ok(None);
        }
        passwords::upgrade(connection, id, password, &stored)?;
        begin(connection, id, now).map(Some)
    })
}

pub fn begin(connection: &mut PgConnection, user_id: UserId, now: Instant) -> Result<String> {
    let expired = sign_ins::user_id.eq(user_id).and(sign_ins::expires_at.le(now));
    diesel::delete(sign_ins::table.filter(expired)).execute(connection)?;
    let lifetime = if role_of(connection, user_id)?.is_some() { STAFF_LIFETIME } else { CLIENT_LIFETIME };
    let token = secret::random_token()?;
    diesel::insert_into(sign_ins::table)
        .values((
            sign_ins::token_hash.eq(secret::digest(&token)),
            sign_ins::user_id.eq(user_id),
            sign_ins::expires_at.eq(now + lifetime),
        ))
        .execute(connection)?;
    Ok(token)
}

pub fn user(connection: &mut PgConnection, token: &str, now: Instant) -> Result<Option<User>> {
    let signed_in = sign_ins::table.find(secret::digest(token)).filter(sign_ins::expires_at.gt(now));
    let user: Option<User> = users::table
        .left_join(clients::table)
        .left_join(staff::table)
        .filter(users::id.eq_any(signed_in.select(sign_ins::user_id)))
        .select((
            users::id,
            users::email,
            clients::name.nullable(),
            clients::language.nullable(),
            staff::role.nullable(),
        ))
        .first(connection)
        .optional()?;
    Ok(user.filter(|user| user.client_name.is_some() || user.role.is_some()))
}

pub fn end(connection: &mut PgConnection, token: &str) -> Result<()> {
    diesel::delete(sign_ins::table.find(secret::digest(token))).execute(connection)?;
    Ok(())
}
