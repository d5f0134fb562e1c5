//! Meters: what each measures, and whether a price, tiers or a policy prices it.

use diesel::prelude::*;
use rust_decimal::Decimal;
use serde_json::json;

use super::file::{Meter, Tier};
use super::prices::Entry;
use super::scalar::Scalar;
use super::{Applying, DEFAULT_LIST};
use crate::db::folded;
use crate::db::schema::meters;
use crate::values::error::{Error, Result, refuse};
use crate::values::refusal::Refusal;

const KINDS: [&str; 5] = ["counter", "gauge", "switch", "record", "sample"];
const PERS: [&str; 3] = ["second", "hour", "month"];
const TIER_MODES: [&str; 2] = ["graduated", "volume"];
const MAX_QUANTITY: i64 = 1_000_000_000_000_000_000;
const MAX_TIERS: usize = 100;

/// A meter's name is its events' type and its lines' kind, so it cannot be one that Tarifa uses itself.
const RESERVED_NAMES: [&str; 20] = [
    "transfer",
    "instance.started",
    "instance.stopped",
    "compute",
    "startup",
    "storage",
    "writes",
    "overage",
    "regional_fee",
    "discount",
    "minimum",
    "upfront",
    "credit",
    "credit_offset",
    "one_off",
    "plan",
    "carried_over",
    "sla_credit",
    "service_class",
    "quality",
];

#[derive(Clone, PartialEq, Queryable, Selectable, Insertable, AsChangeset)]
#[diesel(table_name = meters, treat_none_as_null = true)]
struct Shape {
    kind: String,
    unit: Option<String>,
    scale: Decimal,
    per: Option<String>,
    checkpoint: Option<String>,
}

/// The record meter with this name, or else the only one that there is.
pub fn record_meter(connection: &mut PgConnection, name: Option<&str>) -> Result<i32> {
    let mut found = meters::table.filter(meters::kind.eq("record")).select(meters::id).into_boxed();
    if let Some(name) = name {
        found = found.filter(folded(meters::name).eq(folded(name)));
    }
    match found.load(connection)?[..] {
        [id] => Ok(id),
        [] => Err(Error::invalid("meter", Refusal::UnknownRecordMeter)),
        _ => Err(Error::invalid("meter", Refusal::AmbiguousRecordMeter)),
    }
}

impl Shape {
    fn restated(mut self, path: &str, meter: &Meter) -> Result<Self> {
        let word = |key: &str, stated: &Scalar, words: &[&str]| {
            stated.one_of(&format!("{path}.{key}"), words).map(|position| words[position].to_owned())
        };
        let word_or_none =
            |key, stated: &Scalar, words| stated.unless_none().map(|stated| word(key, stated, words));
        if let Some(stated) = &meter.kind {
            self.kind = word("kind", stated, &KINDS)?;
        }
        if let Some(stated) = &meter.unit {
            if !(1..=40).contains(&stated.text().chars().count()) || stated.text().contains(char::is_control)
            {
                return Err(stated.fault(&format!("{path}.unit"), "it needs 1 to 40 characters on one line"));
            }
            self.unit = stated.unless_none().map(|unit| unit.text().into());
        }
        if let Some(stated) = &meter.scale {
            self.scale = stated.number(&format!("{path}.scale"), MAX_QUANTITY, 9)?.normalize();
        }
        if let Some(stated) = &meter.per {
            self.per = word_or_none("per", stated, &PERS[..]).transpose()?;
        }
        if let Some(stated) = &meter.checkpoint {
            self.checkpoint = word_or_none("checkpoint", stated, &["day_start"]).transpose()?;
        }
        let fault = match (self.kind.as_str(), &self.per) {
            ("", _) => "a new meter needs a `kind`: counter, gauge, switch, record or sample",
            ("gauge" | "switch", None) => "a gauge or switch needs `per`: second, hour or month",
            ("counter" | "record" | "sample", Some(_)) => "only a gauge or switch has `per`",
            (kind, _) if kind != "gauge" && self.checkpoint.is_some() => "only a gauge has a `checkpoint`",
            ("record", _) if self.scale != Decimal::ONE => "a record has no `scale`; its policy can divide",
            _ if self.scale.is_zero() => "its `scale` must be more than 0",
            _ => return Ok(self),
        };
        refuse!(BadCatalog, "{path}: {fault}")
    }

    fn described(&self) -> String {
        let scale = (self.scale != Decimal::ONE).then(|| format!("scale {}", self.scale));
        let per = self.per.as_ref().map(|per| format!("per {per}"));
        let parts = [Some(self.kind.clone()), self.unit.clone(), scale, per, self.checkpoint.clone()];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}

fn checked_tiers(setting: &str, tiers: &[Tier]) -> Result<serde_json::Value> {
    if tiers.len() > MAX_TIERS {
        refuse!(BadCatalog, "{setting}: it is over the limit of {MAX_TIERS} tiers");
    }
    let (mut checked, mut below) = (Vec::new(), Decimal::ZERO);
    for (index, Tier { up_to, price }) in tiers.iter().enumerate() {
        let mut tier = json!({ "price": price.price(setting)?.to_string() });
        match (up_to, index + 1 == tiers.len()) {
            (None, true) => {}
            (None, false) => return Err(price.fault(setting, "each tier but the last needs `up_to`")),
            (Some(bound), true) => {
                return Err(bound.fault(setting, "the last tier takes the rest, with no `up_to`"));
            }
            (Some(stated), false) => match stated.number(setting, MAX_QUANTITY, 9)?.normalize() {
                bound if bound <= below => {
                    return Err(stated.fault(setting, "each `up_to` must be above the last"));
                }
                bound => (below, tier["up_to"]) = (bound, bound.to_string().into()),
            },
        }
        checked.push(tier);
    }
    Ok(checked.into())
}

impl Applying<'_> {
    pub(super) fn meter(&mut self, list_id: i32, path: String, name: &str, meter: &Meter) -> Result<()> {
        let shape_keys = [&meter.kind, &meter.unit, &meter.scale, &meter.per, &meter.checkpoint];
        let item_id = match shape_keys.into_iter().flatten().next() {
            _ if list_id == DEFAULT_LIST => self.find_or_add_meter(&path, name, meter)?,
            Some(stated) => return Err(stated.fault(&path, "a list changes only how a meter is priced")),
            None => self.listed_item("meters", name, &path)?,
        };
        let entry = Entry { list_id, item_id, path };
        if let Some(stated) = &meter.aggregate {
            let kind: String = meters::table.find(item_id).select(meters::kind).first(self.connection)?;
            if kind != "sample" {
                return Err(stated.fault(&entry.setting("aggregate"), "only a meter of kind sample has this"));
            }
            self.price(&entry, "meters", "aggregate", stated)?;
        }
        meter.retired.iter().try_for_each(|stated| self.price(&entry, "meters", "retired", stated))?;
        self.meter_prices(&entry, meter)
    }

    fn find_or_add_meter(&mut self, path: &str, name: &str, meter: &Meter) -> Result<i32> {
        if RESERVED_NAMES.contains(&name.to_lowercase().as_str()) {
            refuse!(BadCatalog, "{path}: Tarifa uses this name for its own events or lines; choose another");
        }
        let Some(id) = self.find_item("meters", name)? else {
            let unstated =
                Shape { kind: String::new(), unit: None, scale: Decimal::ONE, per: None, checkpoint: None };
            let (shape, id) = (unstated.restated(path, meter)?, self.add_item("meters", path)?);
            let row = (meters::id.eq(id), meters::name.eq(name), shape);
            diesel::insert_into(meters::table).values(row).execute(self.connection)?;
            return Ok(id);
        };
        self.bring_start_forward(id, path)?;
        let before: Shape = meters::table.find(id).select(Shape::as_select()).first(self.connection)?;
        let after = before.clone().restated(path, meter)?;
        if after != before {
            self.note(path, Some(before.described()), &after.described());
            diesel::update(meters::table.find(id))
                .set(after)
                .execute(self.connection)
                .map_err(|cause| super::fault_at(path, cause))?;
        }
        Ok(id)
    }

    /// Tiers take the place of a policy, and a price or a policy takes the place of tiers.
    fn meter_prices(&mut self, entry: &Entry, meter: &Meter) -> Result<()> {
        let mut replaces_tiers = None;
        if let Some(stated) = &meter.price {
            let price = entry.value("price", stated, |setting| stated.price(setting))?;
            self.state_term(entry, "price", stated, price, None)?;
            replaces_tiers = Some((stated, price.map(|_| Decimal::ZERO)));
        }
        if let Some(stated) = &meter.policy {
            let policy_id = entry.value("policy", stated, |setting| {
                stated.unless_none().map_or(Ok(0), |name| self.policy_id(setting, name)).map(Decimal::from)
            })?;
            self.state_term(entry, "policy", stated, policy_id, None)?;
            if policy_id.is_some_and(|id| !id.is_zero()) {
                replaces_tiers = Some((stated, Some(Decimal::ZERO)));
            }
        }
        match (meter.tiers.as_deref(), replaces_tiers) {
            (Some([]), _) => {
                refuse!(BadCatalog, "{}: to have no tiers, state a `price`", entry.setting("tiers"))
            }
            (Some(_), Some((stated, _))) => {
                return Err(stated.fault(&entry.path, "`tiers` take the place of `price` and `policy`"));
            }
            (Some(tiers @ [first, ..]), None) => {
                let checked = checked_tiers(&entry.setting("tiers"), tiers)?;
                self.state_term(entry, "tiers", &first.price, Some(tiers.len().into()), Some(checked))?;
                self.state_term(entry, "policy", &first.price, Some(Decimal::ZERO), None)?;
            }
            (None, Some((stated, no_tiers))) => self.state_term(entry, "tiers", stated, no_tiers, None)?,
            (None, None) => {}
        }
        if let Some(stated) = &meter.tier_mode {
            let mode = entry
                .value("tier_mode", stated, |setting| stated.one_of(setting, &TIER_MODES).map(Into::into))?;
            self.state_term(entry, "tier_mode", stated, mode, None)?;
        }
        if let Some(stated) = &meter.measurable {
            let flag =
                entry.value("measurable", stated, |setting| Ok(u8::from(stated.truth(setting)?).into()))?;
            self.state_term(entry, "measurable", stated, flag, None)?;
        }
        for (name, stated) in meter.prices.iter().flatten() {
            let name = name.trim().trim_start_matches('$');
            let term = if name == "price" { name.into() } else { format!("${name}") };
            if !(1..=100).contains(&name.chars().count()) || name.contains(char::is_control) {
                return Err(
                    stated.fault(&entry.setting("prices"), "a price's name needs 1 to 100 characters")
                );
            }
            let price = entry.value(&term, stated, |setting| stated.price(setting))?;
            self.state_term(entry, &term, stated, price, None)?;
        }
        Ok(())
    }
}
