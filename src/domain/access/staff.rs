//! Staff and their roles.

use diesel::prelude::*;

use super::{find_or_add_user, links, passwords};
use crate::db::advisory_lock;
use crate::db::schema::staff;
use crate::values::error::{Result, refuse};
use crate::values::ids::UserId;
use crate::values::kinds::Role;

pub fn admins(connection: &mut PgConnection) -> Result<Vec<UserId>> {
    Ok(staff::table.filter(staff::role.eq(Role::Admin)).select(staff::id).load(connection)?)
}

pub fn role_of(connection: &mut PgConnection, user_id: UserId) -> Result<Option<Role>> {
    Ok(staff::table.find(user_id).select(staff::role).first(connection).optional()?)
}

pub fn has_admin(connection: &mut PgConnection) -> Result<bool> {
    Ok(!admins(connection)?.is_empty())
}

/// For the operator, who types the new password at the command line.
pub fn add(connection: &mut PgConnection, email: &str, role: Role, password: &str) -> Result<()> {
    connection.transaction(|connection| {
        store_role(connection, email, Some(role))?;
        passwords::set(connection, email, password)
    })
}

/// Gives someone a role and mails them a link to choose a password, or with none takes their role away.
pub fn set_role(connection: &mut PgConnection, email: &str, role: Option<Role>) -> Result<()> {
    connection.transaction(|connection| {
        if store_role(connection, email, role)? && role.is_some() {
            links::invite(connection, email)?;
        }
        Ok(())
    })
}

/// Says whether the role changed. If so, the database has ended the person's sign-ins and password.
fn store_role(connection: &mut PgConnection, email: &str, role: Option<Role>) -> Result<bool> {
    advisory_lock(connection, "staff")?;
    let id = find_or_add_user(connection, email)?;
    if admins(connection)? == [id] && role != Some(Role::Admin) {
        refuse!(LastAdmin);
    }
    let before = role_of(connection, id)?;
    match role {
        Some(role) => diesel::insert_into(staff::table)
            .values((staff::id.eq(id), staff::role.eq(role)))
            .on_conflict(staff::id)
            .do_update()
            .set(staff::role.eq(role))
            .execute(connection)?,
        None => diesel::delete(staff::table.find(id)).execute(connection)?,
    };
    Ok(before != role)
}
