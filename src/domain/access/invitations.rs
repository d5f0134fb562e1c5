//! Invitations to join a client. Someone who is invited has no access, and no user, until they accept.

use chrono::TimeDelta;
use diesel::prelude::*;

use crate::db::schema::invitations;
use crate::db::task::Task;
use crate::db::{folded, queue};
use crate::runtime::secret;
use crate::values::clock::Instant;
use crate::values::error::{Result, refusal};
use crate::values::ids::{ClientId, UserId};
use crate::values::kinds::ClientRole;

const LIFETIME: TimeDelta = TimeDelta::days(7);

#[derive(Queryable, Selectable, Insertable)]
#[diesel(table_name = invitations)]
pub struct Invitation {
    #[diesel(column_name = owner_id)]
    pub client_id: ClientId,
    pub email: String,
    pub role: ClientRole,
    /// None where the provider sent it.
    pub invited_by: Option<UserId>,
}

#[diesel::dsl::auto_type(no_type_alias)]
fn is_for<'a>(client_id: ClientId, email: &'a str) -> _ {
    invitations::owner_id.eq(client_id).and(folded(invitations::email).eq(folded(email)))
}

/// Queues its mail. It takes the place of an earlier one to the same person.
pub fn add(connection: &mut PgConnection, invitation: Invitation, now: Instant) -> Result<()> {
    withdraw(connection, invitation.client_id, &invitation.email)?;
    diesel::insert_into(invitations::table)
        .values((&invitation, invitations::expires_at.eq(now + LIFETIME)))
        .execute(connection)?;
    queue::add(connection, &Task::MailInvitation { client_id: invitation.client_id, email: invitation.email })
}

/// Gives the token for its link, and the role. None where it was withdrawn while its mail waited.
pub fn make_token(
    connection: &mut PgConnection,
    client_id: ClientId,
    email: &str,
) -> Result<Option<(String, ClientRole)>> {
    let token = secret::random_token()?;
    let role = diesel::update(invitations::table.filter(is_for(client_id, email)))
        .set(invitations::token_hash.eq(secret::digest(&token)))
        .returning(invitations::role)
        .get_result(connection);
    Ok(role.optional()?.map(|role| (token, role)))
}

pub fn find(connection: &mut PgConnection, token: &str, now: Instant) -> Result<Invitation> {
    let is_live = invitations::token_hash.eq(secret::digest(token)).and(invitations::expires_at.gt(now));
    let found = invitations::table.filter(is_live).select(Invitation::as_select()).first(connection);
    found.optional()?.ok_or(refusal!(LinkExpired))
}

/// Says whether they had one.
pub fn set_role(
    connection: &mut PgConnection,
    client_id: ClientId,
    email: &str,
    role: ClientRole,
) -> Result<bool> {
    let theirs = invitations::table.filter(is_for(client_id, email));
    Ok(diesel::update(theirs).set(invitations::role.eq(role)).execute(connection)? > 0)
}

/// Says whether they had one.
pub fn withdraw(connection: &mut PgConnection, client_id: ClientId, email: &str) -> Result<bool> {
    Ok(diesel::delete(invitations::table.filter(is_for(client_id, email))).execute(connection)? > 0)
}

pub fn forget_expired(connection: &mut PgConnection, now: Instant) -> Result<()> {
    diesel::delete(invitations::table.filter(invitations::expires_at.le(now))).execute(connection)?;
    Ok(())
}
