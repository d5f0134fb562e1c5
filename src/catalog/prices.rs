//! Applies a catalog's items and their prices.

use std::collections::HashSet;

use diesel::prelude::*;
use diesel::sql_types::{Integer, Text};

use super::file::Scalar;
use super::{Applying, CatalogFile, Change};
use crate::db::schema::{catalog_items, cities, prices};
use crate::error::{Error, Result, refuse};

const MAX_PRICE: i64 = 999_999_999_999;
const MAX_DECIMALS: u32 = 12;
const MAX_INCREMENT_SECONDS: i64 = 366 * 24 * 3600;
const DEFAULT_LIST: i32 = 1;

#[derive(QueryableByName)]
struct Item {
    #[diesel(sql_type = Integer)]
    id: i32,
}

impl Applying<'_> {
    pub(super) fn prices(&mut self, file: &CatalogFile) -> Result<()> {
        for (section, items) in file.named_sections() {
            let mut seen = HashSet::new();
            for (name, terms) in items.iter().flatten() {
                let path = format!("{section}.{}", name.trim());
                let country =
                    terms.as_ref().and_then(|terms| terms.get("country")).filter(|_| section == "cities");
                let item_id = self.named_item(section, name.trim(), &path, country)?;
                if !seen.insert(item_id) {
                    refuse!("{path} is stated twice: names match whatever their letter case");
                }
                for (term, stated) in
                    terms.iter().flatten().filter(|(term, _)| country.is_none() || *term != "country")
                {
                    self.price(item_id, section, term, &format!("{path}.{term}"), stated)?;
                }
            }
        }
        for (section, terms) in [("vps", &file.vps), ("app", &file.app)] {
            let item_id = self.section_item(section)?;
            for (term, stated) in terms.iter().flatten() {
                self.price(item_id, section, term, &format!("{section}.{term}"), stated)?;
            }
        }
        if let Some(stated) = &file.prorate {
            let item_id = self.section_item("billing")?;
            self.price(item_id, "billing", "prorate", "prorate", stated)?;
        }
        Ok(())
    }

    fn section_item(&mut self, section: &str) -> Result<i32> {
        let item = catalog_items::table.filter(catalog_items::section.eq(section));
        Ok(item.select(catalog_items::id).first(self.connection)?)
    }

    /// Finds or adds the item, which exists from the earliest file that names it.
    fn named_item(
        &mut self,
        section: &'static str,
        name: &str,
        path: &str,
        country: Option<&Scalar>,
    ) -> Result<i32> {
        if name.is_empty() || name.chars().count() > 254 || name.contains(char::is_control) {
            refuse!("{section}: a name needs 1 to 254 characters on one line");
        } else if section == "gpus" && name.contains('+') {
            refuse!("{path}: a GPU's name cannot hold `+`, which joins GPUs in a list");
        }
        let country =
            country.map(|stated| self.country(&format!("{path}.country"), stated.text())).transpose()?;
        let found = diesel::sql_query(format!("SELECT id FROM {section} WHERE folded(name) = folded($1)"))
            .bind::<Text, _>(name)
            .get_result::<Item>(self.connection)
            .optional()?;
        let Some(Item { id }) = found else {
            return self.add_item(section, name, path, country);
        };

        let named_earlier =
            catalog_items::table.find(id).filter(catalog_items::exists_from.gt(self.effective_from));
        if diesel::update(named_earlier)
            .set(catalog_items::exists_from.eq(self.effective_from))
            .execute(self.connection)?
            > 0
        {
            self.changes.push(Change {
                setting: path.into(),
                before: None,
                after: "exists from earlier".into(),
            });
        }
        if let Some(country) = country {
            let before: String = cities::table.find(id).select(cities::country).first(self.connection)?;
            self.states(format!("{path}.country"), Some(before), &country);
            diesel::update(cities::table.find(id))
                .set(cities::country.eq(country))
                .execute(self.connection)?;
        }
        Ok(id)
    }

    fn add_item(
        &mut self,
        section: &'static str,
        name: &str,
        path: &str,
        country: Option<String>,
    ) -> Result<i32> {
        let id = diesel::insert_into(catalog_items::table)
            .values((catalog_items::section.eq(section), catalog_items::exists_from.eq(self.effective_from)))
            .returning(catalog_items::id)
            .get_result(self.connection)?;
        match country {
            Some(country) => diesel::insert_into(cities::table)
                .values((cities::id.eq(id), cities::name.eq(name), cities::country.eq(country)))
                .execute(self.connection)?,
            None if section == "cities" => refuse!("{path}: a new city needs a `country`"),
            None => diesel::sql_query(format!("INSERT INTO {section} (id, name) VALUES ($1, $2)"))
                .bind::<Integer, _>(id)
                .bind::<Text, _>(name)
                .execute(self.connection)?,
        };
        self.changes.push(Change { setting: path.into(), before: None, after: "added".into() });
        Ok(id)
    }

    fn price(
        &mut self,
        item_id: i32,
        section: &str,
        term: &str,
        setting: &str,
        stated: &Scalar,
    ) -> Result<()> {
        let terms = super::terms(self.connection, section)?;
        let Some((_, unstated)) = terms.iter().find(|(known, _)| known == term) else {
            let known: Vec<_> = terms.iter().map(|(known, _)| known.as_str()).collect();
            return Err(stated.fault(setting, &format!("unknown key; `{section}` has: {}", known.join(", "))));
        };
        let value = match term {
            "prorate" => u8::from(stated.truth(setting)?).into(),
            "increment_seconds" => match stated.number(setting, MAX_INCREMENT_SECONDS, 0)? {
                seconds if seconds.is_zero() => return Err(stated.fault(setting, "it must be at least 1")),
                seconds => seconds,
            },
            _ => stated.number(setting, MAX_PRICE, MAX_DECIMALS)?,
        };

        let key =
            (prices::price_list_id.eq(DEFAULT_LIST), prices::item_id.eq(item_id), prices::term.eq(term));
        let before = prices::table
            .filter(key.0.and(key.1).and(key.2).and(prices::valid_from.le(self.effective_from)))
            .order(prices::valid_from.desc())
            .select(prices::value)
            .first(self.connection)
            .optional()?
            .unwrap_or(*unstated);
        let must_store = match term {
            "prorate" => self.states(setting.into(), Some(!before.is_zero()), &!value.is_zero()),
            _ => self.states(setting.into(), Some(before), &value),
        };
        if must_store {
            diesel::insert_into(prices::table)
                .values((
                    key,
                    prices::section.eq(section),
                    prices::valid_from.eq(self.effective_from),
                    prices::value.eq(value),
                ))
                .on_conflict((prices::price_list_id, prices::item_id, prices::term, prices::valid_from))
                .do_update()
                .set(prices::value.eq(value))
                .execute(self.connection)
                .map_err(|cause| match cause.into() {
                    Error::Refused(rule) => {
                        stated.fault(setting, &format!("{rule}; use a later effective_from"))
                    }
                    other => other,
                })?;
        }
        Ok(())
    }
}
