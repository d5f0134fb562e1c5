//! The users of a client, and their roles. The database sees to it that the last owner stays.

use chrono::NaiveDate;
use diesel::dsl::{exists, not};
use diesel::prelude::*;
use serde::Serialize;
use utoipa::ToSchema;

use super::has_email;
use crate::db::folded;
use crate::db::rows::{query, rows};
use crate::db::schema::{
    api_keys, client_users, clients, former_client_users, invitations, invoice_recipients, sign_in_links,
    sign_ins, users,
};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::{ClientId, UserId};
use crate::values::kinds::ClientRole;
use crate::values::language::Language;

#[derive(Queryable)]
pub struct ClientUser {
    pub id: UserId,
    pub email: String,
    pub role: ClientRole,
}

/// One of the clients that a user belongs to.
#[derive(Clone, Debug, Queryable)]
pub struct Account {
    pub id: ClientId,
    pub name: String,
    pub language: Option<Language>,
    pub role: ClientRole,
}

pub const ACCOUNT_COLUMNS: (clients::id, clients::name, clients::language, client_users::role) =
    (clients::id, clients::name, clients::language, client_users::role);

rows! {
    /// A user of a client, or someone who is invited to be one.
    #[derive(Serialize, ToSchema)]
    #[schema(as = User)]
    pub struct ListedUser {
        pub email: String,
        pub role: ClientRole,
        /// The last day of their invitation. Null once they have joined.
        pub invited_until: Option<NaiveDate>,
        pub has_second_factor: bool,
    }
}

pub fn find(connection: &mut PgConnection, client_id: ClientId, email: &str) -> Result<Option<ClientUser>> {
    let own = client_users::table.inner_join(users::table).filter(client_users::owner_id.eq(client_id));
    let named = own.filter(has_email(email)).select((users::id, users::email, client_users::role));
    Ok(named.first(connection).optional()?)
}

/// In the order in which they joined, and then those who are invited.
pub fn list(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<Vec<ListedUser>> {
    let sql = "
        SELECT email::text, role::text, NULL AS invited_until, totp_secret IS NOT NULL AS has_second_factor, place
        FROM client_users
        JOIN users ON users.id = user_id
        WHERE owner_id = $1
        UNION ALL
        SELECT email, role, coalesce(rating.today(expires_at), expires_at::date), false, NULL
        FROM invitations
        WHERE owner_id = $1 AND expires_at > $2
        ORDER BY place, email";
    query(sql).with(client_id).with(now).all(connection)
}

/// In the order in which the user joined them.
pub fn accounts_of(connection: &mut PgConnection, user_id: UserId) -> Result<Vec<Account>> {
    let own = client_users::table.inner_join(clients::table).filter(client_users::user_id.eq(user_id));
    Ok(own.order(client_users::place).select(ACCOUNT_COLUMNS).load(connection)?)
}

/// Also adds the user to the client, if they do not belong to it yet.
pub fn set_role(
    connection: &mut PgConnection,
    client_id: ClientId,
    user_id: UserId,
    role: ClientRole,
    now: Instant,
) -> Result<()> {
    let new_role = client_users::role.eq(role);
    diesel::insert_into(client_users::table)
        .values((client_users::owner_id.eq(client_id), client_users::user_id.eq(user_id), new_role))
        .on_conflict((client_users::owner_id, client_users::user_id))
        .do_update()
        .set(new_role)
        .execute(connection)?;
    diesel::delete(former_client_users::table.find((client_id, user_id))).execute(connection)?;
    if role == ClientRole::Owner { Ok(()) } else { end_ownership(connection, client_id, user_id, now) }
}

/// Revokes the keys and invitations that an owner made, which would otherwise let them back in.
fn end_ownership(
    connection: &mut PgConnection,
    client_id: ClientId,
    user_id: UserId,
    now: Instant,
) -> Result<()> {
    let keys = api_keys::table.filter(api_keys::owner_id.eq(client_id).and(api_keys::created_by.eq(user_id)));
    let live_keys = keys.filter(api_keys::revoked_at.is_null());
    diesel::update(live_keys).set(api_keys::revoked_at.eq(now)).execute(connection)?;
    let invited = invitations::owner_id.eq(client_id).and(invitations::invited_by.eq(user_id));
    diesel::delete(invitations::table.filter(invited)).execute(connection)?;
    Ok(())
}

/// Every request looks the role up, so their access ends with this commit. So does their mail.
pub fn remove(
    connection: &mut PgConnection,
    client_id: ClientId,
    user: &ClientUser,
    now: Instant,
) -> Result<()> {
    diesel::delete(client_users::table.find((client_id, user.id))).execute(connection)?;
    diesel::insert_into(former_client_users::table)
        .values((
            former_client_users::client_id.eq(client_id),
            former_client_users::user_id.eq(user.id),
            former_client_users::removed_at.eq(now),
        ))
        .execute(connection)?;
    end_ownership(connection, client_id, user.id, now)?;

    let recipients = invoice_recipients::table.filter(invoice_recipients::client_id.eq(client_id));
    diesel::delete(recipients.filter(folded(invoice_recipients::email).eq(folded(&user.email))))
        .execute(connection)?;
    let links = sign_in_links::user_id.eq(user.id).and(sign_in_links::owner_id.eq(client_id));
    diesel::delete(sign_in_links::table.filter(links)).execute(connection)?;
    // These sign-ins open nothing any more, and must not work again if the user is invited back.
    let has_a_client = exists(client_users::table.filter(client_users::user_id.eq(user.id)));
    let is_idle = not(has_a_client).nullable().or(sign_ins::is_pinned.and(sign_ins::owner_id.eq(client_id)));
    diesel::delete(sign_ins::table.filter(sign_ins::user_id.eq(user.id)).filter(is_idle))
        .execute(connection)?;
    Ok(())
}
