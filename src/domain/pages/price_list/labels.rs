//! The catalog's items, terms and values, in a reader's words.

use rust_decimal::Decimal;

use super::Vat;
use crate::domain::catalog::texts::Texts;
use crate::values::language::Words;

/// The terms that are amounts of money. The others are quantities or settings.
const MONEY_TERMS: [&str; 13] = [
    "regional_fee",
    "monthly",
    "hourly",
    "per_gb_month",
    "per_gb_written",
    "per_extra_gb",
    "startup",
    "per_vcpu_hour",
    "per_ram_gb_hour",
    "per_instance_hour",
    "price",
    "monthly_cap",
    "setup_fee",
];

/// An item's title, or that of a section that has no items.
pub fn item_title(words: &Words, texts: &Texts, section: &str, item: Option<&str>) -> String {
    item.map_or_else(|| words.name("section", section).to_string(), |item| texts.title(section, item).into())
}

pub fn term_label(words: &Words, term: &str) -> String {
    match term.strip_prefix('$') {
        Some(name) => words.say("term-of-policy").with("name", name).to_string(),
        None => words.name("term", term).to_string(),
    }
}

pub fn is_money(term: &str) -> bool {
    MONEY_TERMS.contains(&term) || term.starts_with('$')
}

/// The catalog gives tiers as "2 up to 5, then 1".
fn tiers_value(words: &Words, vat: Vat, stated: &str) -> String {
    let price = |price| term_value(words, vat, "price", price);
    let tier = |tier| match str::split_once(tier, " up to ") {
        Some((each, limit)) => words
            .say("stated-tier")
            .with("price", price(each))
            .with("limit", term_value(words, vat, "", limit)),
        None if tier == "none" => words.say("stated-no-tiers"),
        None => words.say("stated-last-tier").with("price", price(tier)),
    };
    Vec::from_iter(stated.split(", then ").map(|part| tier(part).to_string())).join(", ")
}

/// A term's value, from the text that the catalog gives it.
pub fn term_value(words: &Words, vat: Vat, term: &str, stated: &str) -> String {
    match stated.parse::<Decimal>() {
        Ok(price) if is_money(term) => words.money(vat.on_rate(price)),
        Ok(hours) if hours.is_zero() && term == "monthly_cap_hours" => {
            words.say("stated-no-limit").to_string()
        }
        Ok(percent) if term == "percent" => words.percent(percent),
        Ok(number) => words.number(number),
        Err(_) if term == "tiers" && stated != "inherit" => tiers_value(words, vat, stated),
        Err(_) if words.has("stated", stated) => words.name("stated", stated).to_string(),
        Err(_) => stated.into(),
    }
}
