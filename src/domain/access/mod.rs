//! Who someone is and what they may do: passwords, sign-ins, staff, clients' users, keys, and the audit log.

pub mod audit;
pub mod client_users;
pub mod emails;
pub mod idempotency;
pub mod invitations;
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

use crate::db::folded;
use crate::db::schema::{self, users};
use crate::domain::clients;
use crate::values::error::{Found, Result};
use crate::values::ids::UserId;

#[diesel::dsl::auto_type(no_type_alias)]
fn has_email<'a>(email: &'a str) -> _ {
    let wanted: &'a str = email.trim();
    folded(users::email).eq(folded(wanted))
}

pub fn user_id(connection: &mut PgConnection, email: &str) -> Result<Option<UserId>> {
    let user = users::table.filter(has_email(email));
    Ok(user.select(users::id).first(connection).optional()?)
}

pub fn email_of(connection: &mut PgConnection, user_id: UserId) -> Result<String> {
    Ok(users::table.find(user_id).select(users::email).first(connection)?)
}

/// Whether they are on the staff or belong to a client. A row in `users` is not enough, as it outlasts both.
pub fn has_account(connection: &mut PgConnection, email: &str) -> Result<bool> {
    let holders = users::table.left_join(schema::client_users::table).left_join(schema::staff::table);
    let is_holder =
        schema::client_users::user_id.nullable().is_not_null().or(schema::staff::id.nullable().is_not_null());
    let found = holders.filter(has_email(email)).filter(is_holder).select(users::id);
    Ok(found.first::<i64>(connection).optional()?.is_some())
}

/// A user of other clients may open an account of their own. A member of staff asks a colleague for one.
pub fn may_sign_up(connection: &mut PgConnection, email: &str) -> Result<bool> {
    let is_staff = match user_id(connection, email)? {
        Some(id) => staff::role_of(connection, id)?.is_some(),
        None => false,
    };
    Ok(!is_staff && clients::find(connection, email).found()?.is_none())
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
