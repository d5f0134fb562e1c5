//! Plans: a configuration with a fixed price for a term.

use std::collections::HashSet;

use diesel::prelude::*;
use diesel::sql_types::{Integer, Jsonb, Text, Timestamptz};
use serde_json::{Map, Value};

use strum::VariantNames;

use super::file::{Items, Scalar};
use super::prices::{Changed, Entry};
use super::{Applying, DEFAULT_LIST, MAX_CAPACITY_GB, MAX_COUNT, MAX_RAM_GB, check_name};
use crate::values::error::{Result, refuse};
use crate::values::kinds::ServiceKind;

const SECTION: &str = "plans";
const PRICES: [&str; 2] = ["price", "refund_unused"];
const SHAPE: &str =
    "kind, months, disk_type, tariff, capacity_gb, vcpus, ram_gb, os, gpus, backend, max_instances";
const MONTHS: [&str; 3] = ["1", "3", "12"];

#[derive(QueryableByName)]
struct ChangedPart {
    #[diesel(sql_type = Text)]
    part: String,
    #[diesel(embed)]
    change: Changed,
}

fn part(key: &str, setting: &str, stated: &Scalar) -> Result<String> {
    let number = |max, decimals, may_be_zero: bool| match stated.number(setting, max, decimals)? {
        number if number.is_zero() && !may_be_zero => Err(stated.fault(setting, "it must be over 0")),
        number => Ok(number.normalize().to_string()),
    };
    match key {
        "kind" => Ok(ServiceKind::VARIANTS[stated.one_of(setting, ServiceKind::VARIANTS)?].into()),
        "months" => Ok(MONTHS[stated.one_of(setting, &MONTHS)?].into()),
        _ if !SHAPE.split(", ").any(|known| known == key) => {
            Err(stated.fault(setting, &format!("unknown key; a plan has: {}, {SHAPE}", PRICES.join(", "))))
        }
        _ if stated.unless_none().is_none() => Ok("none".into()),
        "capacity_gb" => number(MAX_CAPACITY_GB, 9, true),
        "ram_gb" => number(MAX_RAM_GB, 9, false),
        "vcpus" | "max_instances" => number(MAX_COUNT, 0, false),
        _ => Ok(stated.text().replace('\0', " ")),
    }
}

impl Applying<'_> {
    /// A price list can state only a plan's prices.
    pub(super) fn plans(&mut self, list_id: i32, prefix: &str, plans: &Option<Items>) -> Result<()> {
        let mut seen = HashSet::new();
        for (name, keys) in plans.iter().flatten() {
            let (name, path) = (name.trim(), format!("{prefix}{SECTION}.{}", name.trim()));
            check_name(SECTION, name, &mut seen)?;
            let (prices, shape): (Vec<_>, Vec<_>) = keys
                .iter()
                .flatten()
                .partition(|(key, _)| list_id != DEFAULT_LIST || PRICES.contains(&key.as_str()));
            let item_id = match self.find_item(SECTION, name)? {
                _ if list_id != DEFAULT_LIST => self.listed_item(SECTION, name, &path)?,
                Some(id) => self.exists_by_now(id, &path).map(|()| id)?,
                None if name.eq_ignore_ascii_case("none") => {
                    refuse!(BadCatalog, "{path}: that word means no plan")
                }
                None if !prices.iter().any(|(key, _)| *key == "price") => {
                    refuse!(BadCatalog, "{path}: a new plan needs a `price`")
                }
                None => self.add_item(SECTION, &path)?,
            };
            let entry = Entry { list_id, item_id, path };
            if list_id == DEFAULT_LIST {
                let read = |(key, stated): (&String, _)| {
                    Ok((key.clone(), part(key, &entry.setting(key), stated)?.into()))
                };
                self.plan_shape(&entry, name, shape.into_iter().map(read).collect::<Result<_>>()?)?;
            }
            prices.into_iter().try_for_each(|(term, stated)| self.price(&entry, SECTION, term, stated))?;
        }
        Ok(())
    }

    fn plan_shape(&mut self, entry: &Entry, name: &str, shape: Map<String, Value>) -> Result<()> {
        let changed = diesel::sql_query("SELECT * FROM catalog.state_plan($1, $2, $3, $4)")
            .bind::<Integer, _>(entry.item_id)
            .bind::<Text, _>(name)
            .bind::<Jsonb, _>(Value::Object(shape))
            .bind::<Timestamptz, _>(self.effective_from)
            .load::<ChangedPart>(self.connection)
            .map_err(|cause| super::fault_at(&entry.path, cause))?;
        for ChangedPart { part, change } in changed {
            self.note(&entry.setting(&part), change.before, &change.after);
        }
        Ok(())
    }
}
