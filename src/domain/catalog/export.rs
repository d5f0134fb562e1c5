//! Writes the catalog back as its file.

use diesel::prelude::*;
use diesel::sql_types::Timestamptz;
use serde_json::{Value, json};

use super::installation;
use crate::values::clock::Instant;
use crate::values::error::{Error, Result};

const KEYS_IN_ORDER: [&str; 26] = [
    "effective_from",
    "currency",
    "time_zone",
    "prorate",
    "refund_unused",
    "seller",
    "numbers",
    "vat",
    "cities",
    "disk_types",
    "traffic_pools",
    "tariffs",
    "vps",
    "app",
    "gpus",
    "operating_systems",
    "backends",
    "plans",
    "addons",
    "meters",
    "policies",
    "service_classes",
    "price_lists",
    "agreements",
    "promotions",
    "texts",
];

define_sql_function! {
    #[sql_name = "catalog.export"]
    fn exported(at: Timestamptz) -> Jsonb;
}

/// All that holds at an instant. Every scalar is text.
pub fn as_json(connection: &mut PgConnection, at: Instant) -> Result<Value> {
    installation::get(connection)?;
    Ok(diesel::select(exported(at)).get_result(connection)?)
}

pub fn as_yaml(connection: &mut PgConnection, at: Instant) -> Result<String> {
    let catalog = as_json(connection, at)?;
    let sections = KEYS_IN_ORDER.iter().filter_map(|key| Some(json!({ *key: catalog.get(key)? })));
    sections
        .map(|section| serde_saphyr::to_string(&section))
        .collect::<Result<_, _>>()
        .map_err(|cause| Error::Unavailable(format!("the catalog cannot be written: {cause}")))
}
