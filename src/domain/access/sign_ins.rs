//! Sign-ins: a random token in the browser, and its hash in the database.

use chrono::TimeDelta;
use diesel::prelude::*;

use super::client_users::{ACCOUNT_COLUMNS, Account};
use super::staff::role_of;
use super::{has_account, has_email, passwords, second_factor};
use crate::db::schema::{client_users, clients, sign_ins, staff, users};
use crate::runtime::secret;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::{ClientId, UserId};
use crate::values::kinds::Role;

const CLIENT_LIFETIME: TimeDelta = TimeDelta::days(14);
const STAFF_LIFETIME: TimeDelta = TimeDelta::hours(12);

#[derive(Clone, Debug)]
pub struct User {
    pub id: UserId,
    pub email: String,
    /// Their role on the staff, if they have one.
    pub role: Option<Role>,
    /// The one client that this sign-in is in at present.
    pub account: Option<Account>,
    /// They belong to further clients, and this sign-in may go there.
    pub can_switch: bool,
    /// This sign-in came by a storefront's link, and stays in that one client.
    pub is_pinned: bool,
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
    let found = signed_in
        .inner_join(users::table.left_join(staff::table))
        .select((users::id, users::email, staff::role.nullable(), sign_ins::owner_id, sign_ins::is_pinned))
        .first::<(UserId, String, Option<Role>, Option<ClientId>, bool)>(connection);
    let Some((id, email, role, chosen, is_pinned)) = found.optional()? else { return Ok(None) };
    let accounts: Vec<Account> = client_users::table
        .inner_join(clients::table)
        .filter(client_users::user_id.eq(id))
        .order((client_users::owner_id.nullable().is_distinct_from(chosen), client_users::place))
        .select(ACCOUNT_COLUMNS)
        // The chosen client comes first, and a second row only shows that there are others.
        .limit(2)
        .load(connection)?;
    let can_switch = accounts.len() > 1 && !is_pinned;
    let account = accounts.into_iter().next().filter(|account| !is_pinned || Some(account.id) == chosen);
    let user = User { id, email, role, account, can_switch, is_pinned };
    Ok(Some(user).filter(|user| user.account.is_some() || user.role.is_some()))
}

/// Takes a sign-in to one of its user's clients. Once it `is_pinned`, it stays there.
pub fn enter_client(
    connection: &mut PgConnection,
    token: &str,
    client_id: ClientId,
    is_pinned: bool,
) -> Result<()> {
    let free = sign_ins::table.find(secret::digest(token)).filter(sign_ins::is_pinned.eq(false));
    let place = (sign_ins::owner_id.eq(client_id), sign_ins::is_pinned.eq(is_pinned));
    diesel::update(free).set(place).execute(connection)?;
    Ok(())
}

pub fn end(connection: &mut PgConnection, token: &str) -> Result<()> {
    diesel::delete(sign_ins::table.find(secret::digest(token))).execute(connection)?;
    Ok(())
}
