//! Applies the prices of the catalog itself, or of one price list.

use std::collections::HashSet;

use diesel::prelude::*;
use diesel::sql_types::{Bool, Integer, Jsonb, Nullable, Numeric, Text, Timestamptz};
use rust_decimal::Decimal;

use super::file::{PricedSections, Terms};
use super::scalar::Scalar;
use super::{Applying, CatalogFile, Change, DEFAULT_LIST, check_name};
use crate::db::rows::{query, rows};
use crate::values::error::{Error, Result, refuse};

const MAX_INCREMENT_SECONDS: i64 = 366 * 24 * 3600;
const MAX_ACCRUAL_HOURS: i64 = 10_000;
const MAX_ADDON_PERCENT: i64 = 1000;

rows! {
    struct Choice {
        id: i32,
        name: String,
    }
}

/// One item in one list, and its path in the file.
pub(super) struct Entry {
    pub list_id: i32,
    pub item_id: i32,
    pub path: String,
}

#[derive(QueryableByName)]
pub(super) struct Changed {
    #[diesel(sql_type = Nullable<Text>)]
    pub before: Option<String>,
    #[diesel(sql_type = Text)]
    pub after: String,
}

impl Entry {
    pub fn setting(&self, term: &str) -> String {
        let key = term.strip_prefix('$').map_or(term.into(), |name| format!("prices.{name}"));
        if self.path.is_empty() { key } else { format!("{}.{key}", self.path) }
    }

    /// None where a list says `inherit`, which takes its own entry back.
    pub fn value(
        &self,
        term: &str,
        stated: &Scalar,
        read: impl FnOnce(&str) -> Result<Decimal>,
    ) -> Result<Option<Decimal>> {
        let inherits = self.list_id != DEFAULT_LIST && stated.text() == "inherit";
        (!inherits).then(|| read(&self.setting(term))).transpose()
    }
}

impl Applying<'_> {
    /// Only the catalog itself adds items. `prefix` is the list's path, with its dot.
    pub(super) fn prices(&mut self, list_id: i32, prefix: &str, sections: &PricedSections<'_>) -> Result<()> {
        for (section, items) in sections.named {
            let mut seen = HashSet::new();
            for (name, terms) in items.iter().flatten() {
                let (name, path) = (name.trim(), format!("{prefix}{section}.{}", name.trim()));
                check_name(section, name, &mut seen)?;
                let has_country = section == "cities" && list_id == DEFAULT_LIST;
                let country = terms.as_ref().and_then(|terms| terms.get("country")).filter(|_| has_country);
                let item_id = match list_id {
                    DEFAULT_LIST => self.find_or_add_item(section, name, &path, country)?,
                    _ => self.listed_item(section, name, &path)?,
                };
                let entry = Entry { list_id, item_id, path };
                for (term, stated) in
                    terms.iter().flatten().filter(|(term, _)| !has_country || *term != "country")
                {
                    self.price(&entry, section, term, stated)?;
                }
                if let Some(terms) = terms.as_ref().filter(|_| section == "addons") {
                    self.keep_one_addon_price(&entry, terms)?;
                }
            }
        }
        for (section, terms) in sections.nameless {
            let entry =
                Entry { list_id, item_id: self.section_item(section)?, path: format!("{prefix}{section}") };
            for (term, stated) in terms.iter().flatten() {
                self.price(&entry, section, term, stated)?;
            }
        }
        let mut seen = HashSet::new();
        for (name, meter) in sections.meters.iter().flatten() {
            check_name("meters", name.trim(), &mut seen)?;
            self.meter(list_id, format!("{prefix}meters.{}", name.trim()), name.trim(), meter)?;
        }
        self.plans(list_id, prefix, sections.plans)?;
        self.classes(list_id, prefix, sections.service_classes)
    }

    /// An add-on has a monthly price or a percentage, so stating one takes back the other.
    fn keep_one_addon_price(&mut self, entry: &Entry, terms: &Terms) -> Result<()> {
        let (other, stated) = match (terms.get("monthly"), terms.get("percent")) {
            (Some(stated), None) => ("percent", stated),
            (None, Some(stated)) => ("monthly", stated),
            (Some(monthly), Some(percent)) => {
                let is_charged = |stated: &Scalar| stated.price("").is_ok_and(|price| !price.is_zero());
                return match is_charged(monthly) && is_charged(percent) {
                    true => Err(percent.fault(&entry.path, "an add-on has `monthly` or `percent`, not both")),
                    false => Ok(()),
                };
            }
            (None, None) => return Ok(()),
        };
        let nothing = entry.value(other, stated, |_| Ok(Decimal::ZERO))?;
        self.state_term(entry, other, stated, nothing, None)
    }

    pub(super) fn settings(&mut self, file: &CatalogFile) -> Result<()> {
        let entry =
            Entry { list_id: DEFAULT_LIST, item_id: self.section_item("billing")?, path: String::new() };
        for (term, stated) in [("prorate", &file.prorate), ("refund_unused", &file.refund_unused)] {
            stated.iter().try_for_each(|stated| self.price(&entry, "billing", term, stated))?;
        }
        Ok(())
    }

    pub(super) fn listed_item(&mut self, section: &'static str, name: &str, path: &str) -> Result<i32> {
        match self.find_item(section, name)? {
            Some(id) => Ok(id),
            None => refuse!(BadCatalog, "{path}: a list can price only what the catalog itself has"),
        }
    }

    pub(super) fn price(&mut self, entry: &Entry, section: &str, term: &str, stated: &Scalar) -> Result<()> {
        let known: Vec<_> =
            super::terms(self.connection, section)?.into_iter().map(|(known, _)| known).collect();
        if !known.iter().any(|known| known == term) {
            let cause = format!("unknown key; `{section}` has: {}", known.join(", "));
            return Err(stated.fault(&entry.setting(term), &cause));
        }
        let value = entry.value(term, stated, |setting| match term {
            "prorate" | "refund_unused" | "standalone" | "retired" => {
                Ok(u8::from(stated.truth(setting)?).into())
            }
            "increment_seconds" if section == "plans" && stated.unless_none().is_none() => Ok(Decimal::ZERO),
            "increment_seconds" => match stated.number(setting, MAX_INCREMENT_SECONDS, 0)? {
                seconds if seconds.is_zero() => Err(stated.fault(setting, "it must be at least 1")),
                seconds => Ok(seconds),
            },
            "pool" | "monthly_cap" | "accrual_hours" if stated.unless_none().is_none() => Ok(Decimal::ZERO),
            "pool" | "billed" | "counts" | "aggregate" => self.choice(setting, term, stated),
            "accrual_hours" => stated.number(setting, MAX_ACCRUAL_HOURS, 4),
            "percent" => stated.number(setting, MAX_ADDON_PERCENT, 4),
            _ => stated.price(setting),
        })?;
        self.state_term(entry, term, stated, value, None)
    }

    /// The number that stands for a word, or for the name of another item.
    fn choice(&mut self, setting: &str, term: &str, stated: &Scalar) -> Result<Decimal> {
        let sql = "SELECT id, name FROM catalog.choices WHERE term = $1 ORDER BY id";
        let choices: Vec<Choice> = query(sql).with(term).all(self.connection)?;
        if choices.is_empty() {
            return Err(stated.fault(setting, "the catalog has none of these"));
        }
        let word = match (term, stated.text()) {
            ("counts", "out") => "read",
            ("counts", "in") => "write",
            (_, word) => word,
        };
        match choices.iter().find(|choice| choice.name.to_lowercase() == word.to_lowercase()) {
            Some(choice) => Ok(choice.id.into()),
            None => {
                let names = Vec::from_iter(choices.iter().map(|choice| &*choice.name));
                Err(stated.fault(setting, &format!("it must be one of: {}", names.join(", "))))
            }
        }
    }

    /// Stores a term and notes any change. A refusal points at `stated`.
    pub(super) fn state_term(
        &mut self,
        entry: &Entry,
        term: &str,
        stated: &Scalar,
        value: Option<Decimal>,
        tiers: Option<serde_json::Value>,
    ) -> Result<()> {
        let setting = entry.setting(term);
        let changed: Vec<Changed> =
            diesel::sql_query("SELECT * FROM catalog.state_price($1, $2, $3, $4, $5, $6, $7)")
                .bind::<Integer, _>(entry.list_id)
                .bind::<Integer, _>(entry.item_id)
                .bind::<Text, _>(term)
                .bind::<Timestamptz, _>(self.effective_from)
                .bind::<Nullable<Numeric>, _>(value)
                .bind::<Nullable<Jsonb>, _>(tiers)
                .bind::<Bool, _>(self.is_backdated)
                .load(self.connection)
                .map_err(|cause| match cause.into() {
                    Error::Refused(rule) => {
                        stated.fault(&setting, &format!("{rule}; use a later effective_from"))
                    }
                    other => other,
                })?;
        // A first value of `none`, such as the tiers of a list's flat price, is not worth listing.
        for change in changed.into_iter().filter(|change| change.before.is_some() || change.after != "none") {
            let item_id = (entry.list_id == DEFAULT_LIST).then_some(entry.item_id);
            self.changes.push(Change {
                setting: setting.clone(),
                before: change.before,
                after: change.after,
                item_id,
                term: Some(term.into()),
            });
        }
        Ok(())
    }
}
