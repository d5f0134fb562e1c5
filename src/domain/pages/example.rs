//! The shop front's worked example: one month of a small server, priced by the real views.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use diesel::PgConnection;
use rust_decimal::Decimal;

use super::price_list::PriceList;
use crate::db::TextRow;
use crate::db::rows::query;
use crate::domain::rating::estimate::{Variant, Workload};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::kinds::ServiceKind;

#[derive(Clone)]
pub struct Example {
    pub kind: ServiceKind,
    pub city: String,
    pub size: serde_json::Value,
    /// Each kind of charge in the first month, before VAT.
    pub charges: Vec<(String, Decimal)>,
    pub total: Decimal,
}

/// Working it out stores and rolls back a year of usage, so the last one is kept, with the prices that it came from.
static LAST: Mutex<Option<(String, Option<Example>)>> = Mutex::new(None);

/// None where nothing is billed by use.
pub fn of_catalog(
    connection: &mut PgConnection,
    prices: &PriceList,
    now: Instant,
) -> Result<Option<Example>> {
    let sql = "
        SELECT concat_ws(
            ' ', rating.today($1), (SELECT count(*) FROM catalog_items WHERE exists_from <= $1),
            (
                SELECT md5(string_agg(valid_from || prices::text, '' ORDER BY price_list_id, valid_from))
                FROM price_sheets
            ),
            (
                SELECT md5(string_agg(version::text, '' ORDER BY agreement_id, valid_from))
                FROM agreement_versions AS version
            )
        ) AS text";
    let TextRow { text: version } = query(sql).with(now).one(connection)?;
    let kept = LAST.lock().unwrap_or_else(PoisonError::into_inner).clone();
    if let Some((_, example)) = kept.filter(|(kept_version, _)| *kept_version == version) {
        return Ok(example);
    }
    let example = work_out(connection, prices, now)?;
    *LAST.lock().unwrap_or_else(PoisonError::into_inner) = Some((version, example.clone()));
    Ok(example)
}

/// The item of a section that costs least by this term.
pub fn cheapest(prices: &PriceList, section: &str, term: &str) -> String {
    let item = prices.section(section).into_iter().min_by_key(|item| item.price(term));
    item.map(|item| item.name.clone()).unwrap_or_default()
}

fn work_out(connection: &mut PgConnection, prices: &PriceList, now: Instant) -> Result<Option<Example>> {
    let mut size = BTreeMap::from([
        ("disk_type", cheapest(prices, "disk_types", "per_gb_month")),
        ("tariff", cheapest(prices, "tariffs", "monthly")),
        ("capacity_gb", "40".into()),
    ]);
    let kind = if prices.sells("vps") {
        size.extend([
            ("vcpus", "2".into()),
            ("ram_gb", "4".into()),
            ("os", cheapest(prices, "operating_systems", "hourly")),
        ]);
        ServiceKind::Vps
    } else if prices.sells("app") {
        size.extend([("max_instances", "1".into()), ("backend", cheapest(prices, "backends", "hourly"))]);
        ServiceKind::App
    } else if prices.sells("storage") {
        ServiceKind::Storage
    } else {
        return Ok(None);
    };
    let city = cheapest(prices, "cities", "regional_fee");
    let service =
        size.clone().into_iter().chain([("kind", kind.to_string())]).map(|(key, value)| (key.into(), value));
    let workload =
        Workload { city: Some(city.clone()), services: vec![service.collect()], ..Workload::default() };
    let charges = workload.estimate(connection, Variant::default(), now)?.first_month;
    let total = charges.iter().map(|(_, amount)| amount).sum();
    Ok(Some(Example { kind, city, size: serde_json::json!(size), charges, total }))
}
