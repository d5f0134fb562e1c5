//! The keys of a catalog file and their values, in the staff's words.

use serde_json::Value;

use super::editing::text;
use super::price_lists::as_time_of_day;
use crate::domain::catalog::Change;
use crate::domain::pages::price_list::{self, Vat};
use crate::web::prelude::*;
use crate::web::ui::{Ui, capitalised};

/// The keys that no customer reads, so the language files have no word for them.
const LABELS: &[(&str, &str)] = &[
    ("availability_percent", "Availability promised"),
    ("bandwidth_mbps", "Bandwidth promised"),
    ("delay_ms", "Most delay"),
    ("loss_percent", "Most packet loss"),
    ("quality_credit_percent", "Credit for missing one"),
    ("floor_percent", "Lowest offer in an idle location"),
    ("busy_floor_percent", "Lowest offer in a full one"),
    ("rounds", "Rounds of offers"),
    ("quote_hours", "Hours that an offer lasts"),
    ("credits", "Credits for downtime"),
    ("measurable", "Customers can measure it themselves"),
    ("vat_id", "VAT id"),
    ("iban", "IBAN"),
    ("bic", "BIC"),
    ("peppol_id", "Peppol ID"),
    ("payment_days", "Days to pay"),
    ("eu_consumer_vat", "VAT of consumers in the EU"),
    ("percent", "Rate"),
    ("months", "Months"),
    ("vcpus", "vCPUs"),
    ("ram_gb", "RAM"),
    ("capacity_gb", "Disk size"),
    ("disk_type", "Disk"),
    ("tariff", "Traffic"),
    ("os", "Operating system"),
    ("gpus", "GPUs"),
    ("max_instances", "Maximum instances"),
    ("per", "Priced by the"),
    ("prices", "The prices that it reads"),
    ("up_to", "Up to"),
    ("overrides", "Other prices come from"),
    ("windows", "Only at these times"),
    ("cities", "Locations"),
    ("until", "Ends on"),
    ("discount_percent", "Discount"),
    ("upfront", "Upfront fee"),
    ("monthly_grant", "Credit each month"),
    ("grant_months", "Months until that credit lapses"),
    ("service_class", "Service level"),
    ("class_price", "Its price a month"),
    ("service_classes", "Levels that they may ask for"),
    ("effective_from", "Holds from"),
    ("flavor", "OpenStack flavor"),
    ("spot", "At the spot price"),
    ("credit_months", "Months until that credit lapses"),
    ("max_uses", "Most uses"),
    ("new_clients_only", "Only for new clients"),
    ("standalone", "Stands alone"),
    ("retired", "Retired"),
];
/// A review leads with these, in this order.
const FIRST: [&str; 9] =
    ["kind", "price", "tiers", "months", "vcpus", "ram_gb", "capacity_gb", "disk_type", "tariff"];
const AGREED_AMOUNTS: [&str; 5] = ["monthly_minimum", "upfront", "monthly_grant", "class_price", "credit"];

/// A setting's label, its value before a change, and its value afterwards.
pub type Difference = (String, String, String);

pub fn label(ui: &Ui, term: &str) -> String {
    match LABELS.iter().find(|(known, _)| *known == term) {
        Some((_, label)) => (*label).into(),
        None if ui.has("term", term) || term.starts_with('$') => ui.term_label(term),
        None => capitalised(&term.replace('_', " ")),
    }
}

/// What stands after a term's number.
pub fn unit<'a>(ui: &'a Ui, term: &str) -> &'a str {
    match term.rsplit('_').next() {
        _ if price_list::is_money(term) => ui.currency_mark(),
        Some("percent") => "%",
        Some("mbps") => "Mbit/s",
        Some("ms") => "ms",
        Some("gb") => "GB",
        _ => "",
    }
}

/// A term's value, from the text that the catalog gives it.
pub fn value(ui: &Ui, term: &str, stated: &str) -> String {
    match (term, stated.parse::<Decimal>(), stated.parse::<chrono::NaiveDate>()) {
        ("name" | "address" | "vat_id" | "unit", ..) => stated.into(),
        ("country", ..) => ui.country(stated),
        ("disk_type" | "tariff" | "backend", ..) => ui.title(&format!("{term}s"), stated).into(),
        ("pool", ..) => ui.title("traffic_pools", stated).into(),
        ("os", ..) => ui.title("operating_systems", stated).into(),
        ("gpus", ..) => Vec::from_iter(stated.split('+').map(|gpu| ui.title("gpus", gpu))).join(", "),
        ("kind", ..) if ui.has("kind", stated) => ui.name("kind", stated).to_string(),
        ("kind", ..) => capitalised(stated),
        ("overrides" | "price_list", ..) if stated == "default" => "the general prices".into(),
        ("until", _, Ok(day)) => ui.date(day),
        (_, Ok(amount), _) if AGREED_AMOUNTS.contains(&term) => ui.money(amount),
        (_, Ok(percent), _) if unit(ui, term) == "%" => ui.percent(percent),
        (_, Ok(number), _) if !price_list::is_money(term) && !unit(ui, term).is_empty() => {
            format!("{} {}", ui.number(number), unit(ui, term))
        }
        _ => ui.term_value(Vat::default(), term, stated),
    }
}

/// Like `value`, for anything that a catalog file can hold under a key. A list has a line for each entry.
pub fn any_value(ui: &Ui, term: &str, stated: &Value) -> String {
    let part = |entry: &Value, key: &str| value(ui, key, text(&entry[key]));
    let line = |entry: &Value| match term {
        "tiers" if entry["up_to"].is_null() => format!("The rest: {}", part(entry, "price")),
        "tiers" => format!("Up to {}: {}", part(entry, "up_to"), part(entry, "price")),
        "credits" => format!("{} below {}%", part(entry, "percent"), part(entry, "below")),
        "windows" => {
            format!("{} to {}", as_time_of_day(text(&entry["start"])), as_time_of_day(text(&entry["end"])))
        }
        _ => text(entry).into(),
    };
    let named_price =
        |(name, price): (&String, &Value)| format!("{name}: {}", value(ui, "price", text(price)));
    match stated {
        Value::String(stated) => value(ui, term, stated),
        Value::Array(entries) => Vec::from_iter(entries.iter().map(line)).join("\n"),
        Value::Object(prices) => Vec::from_iter(prices.iter().map(named_price)).join("\n"),
        _ => String::new(),
    }
}

/// Each key in which two versions of an entry differ.
pub fn differences(ui: &Ui, before: &Value, after: &Value) -> Vec<Difference> {
    let keys =
        std::collections::BTreeSet::from_iter([before, after].into_iter().flat_map(super::editing::names_in));
    // An agreement's `from` is only the date of the change.
    let mut changed =
        Vec::from_iter(keys.into_iter().filter(|key| before[*key] != after[*key] && *key != "from"));
    changed.sort_by_key(|key| FIRST.iter().position(|first| first == key).unwrap_or(FIRST.len()));
    changed
        .into_iter()
        .map(|key| (label(ui, key), any_value(ui, key, &before[key]), any_value(ui, key, &after[key])))
        .collect()
}

/// A subject and its differences on one line, for the audit log.
pub fn summary(subject: &str, differences: &[Difference]) -> String {
    let worded = |(what, before, after): &Difference| match before.is_empty() {
        true => format!("{what}: {after}"),
        false => format!("{what}: {before} → {after}"),
    };
    Vec::from_iter([subject.into()].into_iter().chain(differences.iter().map(worded)))
        .join(" · ")
        .replace('\n', ", ")
}

/// All of an entry's keys, on one line.
pub fn listed(ui: &Ui, entry: &Value) -> String {
    let parts =
        differences(ui, &Value::Null, entry).into_iter().map(|(what, _, value)| format!("{what}: {value}"));
    Vec::from_iter(parts).join(" · ").replace('\n', ", ")
}

pub fn has_earlier(differences: &[Difference]) -> bool {
    differences.iter().any(|(_, before, _)| !before.is_empty())
}

pub fn difference_of(ui: &Ui, change: &Change) -> Difference {
    let key = change
        .setting
        .rsplit('.')
        .next()
        .filter(|_| !change.setting.starts_with("vat."))
        .unwrap_or("percent");
    let term = change.term.as_deref().unwrap_or(key);
    let before = change.before.as_ref().map(|before| value(ui, term, before));
    (label(ui, term), before.unwrap_or_default(), value(ui, term, &change.after))
}
