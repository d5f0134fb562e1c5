//! Plans: a configuration with a price of its own, for a term or by the hour.

use std::collections::HashSet;

use diesel::prelude::*;
use diesel::sql_types::Text;
use serde_json::{Map, Value};
use strum::VariantNames;

use super::file::{Items, Terms};
use super::prices::{Changed, Entry};
use super::scalar::Scalar;
use super::{Applying, DEFAULT_LIST, MAX_CAPACITY_GB, MAX_COUNT, MAX_RAM_GB, check_name, fault_at};
use crate::db::rows::query;
use crate::db::schema::plans;
use crate::values::error::{Result, refuse};
use crate::values::kinds::{PlanBilling, ServiceKind};

const SECTION: &str = "plans";
/// The keys that have no date, and that a price list cannot state. `spot` is another, which `stated_billing` reads.
const SHAPE: [&str; 11] = [
    "kind",
    "months",
    "disk_type",
    "tariff",
    "capacity_gb",
    "vcpus",
    "ram_gb",
    "os",
    "gpus",
    "backend",
    "max_instances",
];
const MAX_MONTHS: i32 = 60;

#[derive(QueryableByName)]
struct ChangedPart {
    #[diesel(sql_type = Text)]
    part: String,
    #[diesel(embed)]
    change: Changed,
}

define_sql_function! {
    #[sql_name = "catalog.plan_terms"]
    fn terms_of(billing: Text) -> Array<Text>;
}

fn part(key: &str, setting: &str, stated: &Scalar) -> Result<String> {
    let number = |max, decimals, may_be_zero: bool| match stated.number(setting, max, decimals)? {
        number if number.is_zero() && !may_be_zero => Err(stated.fault(setting, "it must be over 0")),
        number => Ok(number.normalize().to_string()),
    };
    match key {
        "kind" => Ok(ServiceKind::VARIANTS[stated.one_of(setting, ServiceKind::VARIANTS)?].into()),
        "months" => Ok(stated.count(setting, MAX_MONTHS)?.to_string()),
        _ if stated.unless_none().is_none() => Ok("none".into()),
        "capacity_gb" => number(MAX_CAPACITY_GB, 9, true),
        "ram_gb" => number(MAX_RAM_GB, 9, false),
        "vcpus" | "max_instances" => number(MAX_COUNT, 0, false),
        _ => Ok(stated.text().replace('\0', " ")),
    }
}

/// The way of billing that the keys state, or else the one that the plan has.
fn stated_billing(path: &str, keys: &Terms, known: Option<PlanBilling>) -> Result<PlanBilling> {
    let spot = keys.get("spot").map(|stated| stated.truth(&format!("{path}.spot"))).transpose()?;
    match (keys.contains_key("price"), keys.contains_key("hourly"), spot == Some(true), known) {
        (true, false, false, _) => Ok(PlanBilling::Ahead),
        (false, true, false, _) => Ok(PlanBilling::Hourly),
        (false, false, true, _) => Ok(PlanBilling::Spot),
        (false, false, false, Some(known)) if spot.is_none() || known != PlanBilling::Spot => Ok(known),
        (false, false, false, _) => {
            refuse!(BadCatalog, "{path}: a new plan needs a `price`, or else `hourly` or `spot: true`")
        }
        _ => refuse!(
            BadCatalog,
            "{path}: a plan has only one of `price` for a term, `hourly`, and `spot: true`"
        ),
    }
}

impl Applying<'_> {
    /// A price list can state only a plan's dated terms.
    pub(super) fn plans(&mut self, list_id: i32, prefix: &str, plans: &Option<Items>) -> Result<()> {
        let (mut seen, no_keys) = (HashSet::new(), Terms::new());
        for (name, keys) in plans.iter().flatten() {
            let (name, path) = (name.trim(), format!("{prefix}{SECTION}.{}", name.trim()));
            check_name(SECTION, name, &mut seen)?;
            let keys = keys.as_ref().unwrap_or(&no_keys);
            let item_id = match list_id {
                DEFAULT_LIST => self.plan_shape(&path, name, keys)?,
                _ => self.listed_item(SECTION, name, &path)?,
            };
            let entry = Entry { list_id, item_id, path };
            for (key, stated) in keys {
                match key.as_str() {
                    "flavor" if list_id == DEFAULT_LIST => self.plan_flavor(&entry, stated)?,
                    key if list_id == DEFAULT_LIST && (SHAPE.contains(&key) || key == "spot") => {}
                    term => self.plan_term(&entry, term, stated)?,
                }
            }
        }
        Ok(())
    }

    fn billing_of(&mut self, plan_id: i32) -> Result<PlanBilling> {
        Ok(plans::table.find(plan_id).select(plans::billing).first(self.connection)?)
    }

    /// Adds the plan if it is new, and gives its id.
    fn plan_shape(&mut self, path: &str, name: &str, keys: &Terms) -> Result<i32> {
        let known = self.find_item(SECTION, name)?;
        let billing = stated_billing(path, keys, known.map(|id| self.billing_of(id)).transpose()?)?;
        let item_id = match known {
            Some(id) => self.bring_start_forward(id, path).map(|()| id)?,
            None if name.eq_ignore_ascii_case("none") => {
                refuse!(BadCatalog, "{path}: that word means no plan")
            }
            None => self.add_item(SECTION, path)?,
        };
        let mut shape = Map::from_iter([("billing".into(), billing.to_string().into())]);
        for (key, stated) in keys.iter().filter(|(key, _)| SHAPE.contains(&key.as_str())) {
            shape.insert(key.clone(), part(key, &format!("{path}.{key}"), stated)?.into());
        }
        let changed: Vec<ChangedPart> = query("SELECT * FROM catalog.state_plan($1, $2, $3, $4)")
            .with(item_id)
            .with(name)
            .with(Value::Object(shape))
            .with(self.effective_from)
            .all(self.connection)
            .map_err(|cause| fault_at(path, cause))?;
        // A new plan's price says how it is billed.
        for ChangedPart { part, change } in changed {
            if part != "billing" || change.before.is_some() || billing == PlanBilling::Spot {
                self.note(&format!("{path}.{part}"), change.before, &change.after);
            }
        }
        Ok(item_id)
    }

    fn plan_term(&mut self, entry: &Entry, term: &str, stated: &Scalar) -> Result<()> {
        let billing = self.billing_of(entry.item_id)?;
        let terms: Vec<String> = diesel::select(terms_of(billing)).get_result(self.connection)?;
        if terms.iter().any(|known| known == term) {
            return self.price(entry, SECTION, term, stated);
        }
        let which = match billing {
            PlanBilling::Ahead => "that is paid ahead",
            PlanBilling::Hourly => "by the hour",
            PlanBilling::Spot => "at the spot price",
        };
        let shape = if entry.list_id == DEFAULT_LIST {
            format!(", flavor, {}", SHAPE.join(", "))
        } else {
            String::new()
        };
        let cause = format!("unknown key; a plan {which} has: {}{shape}", terms.join(", "));
        Err(stated.fault(&entry.setting(term), &cause))
    }

    fn plan_flavor(&mut self, entry: &Entry, stated: &Scalar) -> Result<()> {
        let (setting, flavor) = (entry.setting("flavor"), stated.unless_none().map(Scalar::text));
        flavor.iter().try_for_each(|name| check_name(&setting, name, &mut HashSet::new()))?;
        let changed: Option<Changed> = query("SELECT * FROM catalog.state_flavor($1, $2, $3)")
            .with(entry.item_id)
            .with(flavor)
            .with(self.effective_from)
            .optional(self.connection)
            .map_err(|cause| fault_at(&setting, cause))?;
        changed.into_iter().for_each(|change| self.note(&setting, change.before, &change.after));
        Ok(())
    }
}
