//! Who someone is and what they may do: passwords, sign-ins, staff, keys, and the audit log.

pub mod audit;
pub mod idempotency;
pub mod keys;
pub mod links;
pub mod passwords;
pub mod recovery_codes;
pub mod second_factor;
pub mod sign_in_links;
pub mod sign_ins;
pub mod staff;
pub mod throttle;

use diesel::prelude::*;

use crate::db::schema::{self, clients, users};
use crate::domain::clients::has_email;
use crate::values::error::Result;
use crate::values::ids::UserId;

pub fn user_id(connection: &mut PgConnection, email: &str) -> Result<Option<UserId>> {
    let user = users::table.filter(has_email(email));
    Ok(user.select(users::id).first(connection).optional()?)
}

pub fn email_of(connection: &mut PgConnection, user_id: UserId) -> Result<String> {
    Ok(users::table.find(user_id).select(users::email).first(connection)?)
}

/// Someone who has left the staff, and is no client, has none.
pub fn has_account(connection: &mut PgConnection, email: &str) -> Result<bool> {
    let holders = users::table.left_join(clients::table).left_join(schema::staff::table);
    let is_holder = clients::id.nullable().is_not_null().or(schema::staff::id.nullable().is_not_null());
    let found = holders.filter(has_email(email)).filter(is_holder).select(users::id);
    Ok(found.first::<i64>(connection).optional()?.is_some())
}

pub fn find_or_add_user(connection: &mut PgConnection, email: &str) -> Result<UserId> {
    match user_id(connection, email)? {
        Some(id) => Ok(id),
        None => Ok(diesel::insert_into(users::table)
            .values(users::email.eq(email))
            .returning(users::id)
            .get_result(connection)?),
    }
}
