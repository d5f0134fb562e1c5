//! Groups of clients, which agreements can name. A client is in one at a time, or none.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Timestamptz};

use super::billed_terms::Guard;
use crate::db::folded;
use crate::db::schema::{groups, memberships};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;

define_sql_function! {
    #[sql_name = "rating.group_of"]
    fn group_of(client: BigInt, at: Timestamptz) -> Nullable<Text>;
}

pub fn of(connection: &mut PgConnection, client_id: ClientId, at: Instant) -> Result<Option<String>> {
    Ok(diesel::select(group_of(client_id, at)).get_result(connection)?)
}

pub fn find_or_add(connection: &mut PgConnection, name: &str) -> Result<i64> {
    diesel::insert_into(groups::table)
        .values(groups::name.eq(name))
        .on_conflict_do_nothing()
        .execute(connection)?;
    Ok(groups::table.filter(folded(groups::name).eq(folded(name))).select(groups::id).first(connection)?)
}

pub fn set(
    connection: &mut PgConnection,
    client_id: ClientId,
    name: Option<&str>,
    from: Instant,
) -> Result<()> {
    connection.transaction(|connection| {
        let guard = Guard::before(connection, from, Some(client_id))?;
        let group = memberships::group_id.eq(name.map(|name| find_or_add(connection, name)).transpose()?);
        diesel::insert_into(memberships::table)
            .values((memberships::client_id.eq(client_id), memberships::valid_from.eq(from), group))
            .on_conflict((memberships::client_id, memberships::valid_from))
            .do_update()
            .set(group)
            .execute(connection)?;
        guard.check(connection)
    })
}

/// A new client's group, which covers even services that started before they were entered.
pub fn set_first(connection: &mut PgConnection, client_id: ClientId, name: &str) -> Result<()> {
    let row = (
        memberships::client_id.eq(client_id),
        memberships::valid_from.eq(diesel::dsl::sql("'-infinity'")),
        memberships::group_id.eq(find_or_add(connection, name)?),
    );
    diesel::insert_into(memberships::table).values(row).execute(connection)?;
    Ok(())
}
