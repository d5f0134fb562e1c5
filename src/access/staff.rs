//! Staff and their roles.

use diesel::prelude::*;

use super::{find_or_add_user, passwords};
use crate::db::schema::staff;
use crate::db::take_turn;
use crate::error::{Result, refuse};

pub const ROLES: [&str; 3] = ["admin", "support", "accountant"];

fn admins(connection: &mut PgConnection) -> Result<Vec<i64>> {
    Ok(staff::table.filter(staff::role.eq("admin")).select(staff::id).load(connection)?)
}

pub fn has_admin(connection: &mut PgConnection) -> Result<bool> {
    Ok(!admins(connection)?.is_empty())
}

pub fn add(connection: &mut PgConnection, email: &str, role: &str, password: &str) -> Result<()> {
    connection.transaction(|connection| {
        set_role(connection, email, Some(role))?;
        passwords::set(connection, email, password)
    })
}

/// Gives someone a role, or with none takes it away. The last admin stays one.
pub fn set_role(connection: &mut PgConnection, email: &str, role: Option<&str>) -> Result<()> {
    connection.transaction(|connection| {
        take_turn(connection, "staff")?;
        let id = find_or_add_user(connection, email)?;
        if admins(connection)? == [id] && role != Some("admin") {
            refuse!("that is the last admin; make another one first");
        }
        diesel::delete(staff::table.find(id)).execute(connection)?;
        if let Some(role) = role {
            diesel::insert_into(staff::table)
                .values((staff::id.eq(id), staff::role.eq(role)))
                .execute(connection)?;
        }
        Ok(())
    })
}
