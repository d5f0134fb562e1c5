//! A service's add-ons.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Bool, Text, Timestamptz};

use super::ServiceKey;
use crate::values::clock::Instant;
use crate::values::error::Result;

define_sql_function! {
    #[sql_name = "services.switch_addon"]
    fn switch_addon(client: BigInt, service: BigInt, addon: Text, at: Timestamptz, is_wanted: Bool) -> Bool;
}

define_sql_function! {
    #[sql_name = "services.addons_at"]
    fn addons_at(client: BigInt, service: BigInt, at: Timestamptz) -> Array<Text>;
}

pub fn switched_on(connection: &mut PgConnection, service: ServiceKey, at: Instant) -> Result<Vec<String>> {
    Ok(diesel::select(addons_at(service.client_id, service.service_id, at)).get_result(connection)?)
}

/// Says whether that changed anything.
pub fn switch(
    connection: &mut PgConnection,
    service: ServiceKey,
    addon: &str,
    at: Instant,
    is_wanted: bool,
) -> Result<bool> {
    let switching = switch_addon(service.client_id, service.service_id, addon, at, is_wanted);
    Ok(diesel::select(switching).get_result(connection)?)
}
