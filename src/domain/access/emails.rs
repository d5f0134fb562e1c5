//! Changing the email that a user signs in with, and the one that names a client. They begin as one address, and
//! change together for as long as they are the same.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Text, Timestamptz};

use super::{client_users, email_of, find_or_add_user};
use crate::db::task::{Notice, Task};
use crate::db::{self, Void, queue};
use crate::domain::clients;
use crate::outside::mailer::mailbox;
use crate::values::clock::Instant;
use crate::values::error::{Found, Result};
use crate::values::ids::{ClientId, UserId};
use crate::values::kinds::ClientRole;

define_sql_function! {
    #[sql_name = "personal_data.change_user_email"]
    fn store_for_user(user: BigInt, email: Text, at: Timestamptz) -> Void;
}

define_sql_function! {
    #[sql_name = "personal_data.change_client_email"]
    fn store_for_client(client: BigInt, email: Text, at: Timestamptz) -> Void;
}

/// The client that has this user's email, if they are one of its owners.
pub fn client_named_after(connection: &mut PgConnection, user_id: UserId) -> Result<Option<ClientId>> {
    let email = email_of(connection, user_id)?;
    let Some(client) = clients::find(connection, &email).found()? else { return Ok(None) };
    let user = client_users::find(connection, client.id, &email)?;
    Ok(user.filter(|user| user.role == ClientRole::Owner).map(|_| client.id))
}

/// The user whose sign-in would follow the client to this new email.
pub fn user_who_follows(
    connection: &mut PgConnection,
    client_id: ClientId,
    new: &str,
) -> Result<Option<UserId>> {
    let former = clients::get(connection, client_id)?.email;
    let holder = client_users::find(connection, client_id, &former)?;
    let successor = client_users::find(connection, client_id, new)?;
    Ok(holder
        .filter(|holder| holder.role == ClientRole::Owner)
        .map(|holder| holder.id)
        .filter(|holder| successor.is_none_or(|successor| successor.id == *holder)))
}

/// Tells the former address. The password stays, and every sign-in and link ends.
pub fn change_of_user(connection: &mut PgConnection, user_id: UserId, new: &str, now: Instant) -> Result<()> {
    let former = email_of(connection, user_id)?;
    if former == new {
        return Ok(());
    }
    if let Some(client_id) = client_named_after(connection, user_id)? {
        db::call(connection, store_for_client(client_id, new, now))?;
    }
    db::call(connection, store_for_user(user_id, new, now))?;
    // An address that can take no mail is the usual reason for a change.
    if mailbox(None, &former).is_ok() {
        let notice = Notice::EmailChanged { new_email: new.into() };
        queue::add(connection, &Task::MailTo { user_id, email: former, notice })?;
    }
    Ok(())
}

/// Whoever has the new email is an owner afterwards, so that mail reaches it.
pub fn change_of_client(
    connection: &mut PgConnection,
    client_id: ClientId,
    new: &str,
    now: Instant,
) -> Result<()> {
    if let Some(user_id) = user_who_follows(connection, client_id, new)? {
        return change_of_user(connection, user_id, new, now);
    } else if clients::get(connection, client_id)?.email == new {
        return Ok(());
    }
    db::call(connection, store_for_client(client_id, new, now))?;
    let user_id = find_or_add_user(connection, new)?;
    client_users::set_role(connection, client_id, user_id, ClientRole::Owner, now)
}
