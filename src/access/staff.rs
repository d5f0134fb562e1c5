//! Staff and their roles.

use diesel::prelude::*;

use super::find_or_add_user;
use crate::db::schema::staff;
use crate::db::take_turn;
use crate::error::{Result, refuse};

pub const ROLES: [&str; 3] = ["admin", "support", "accountant"];

/// Gives someone a role, or with none takes it away. The last admin stays one.
pub fn set_role(connection: &mut PgConnection, email: &str, role: Option<&str>) -> Result<()> {
    connection.transaction(|connection| {
        take_turn(connection, "staff")?;
        let id = find_or_add_user(connection, email)?;
        let admins: Vec<i64> =
            staff::table.filter(staff::role.eq("admin")).select(staff::id).load(connection)?;
        if admins == [id] && role != Some("admin") {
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
