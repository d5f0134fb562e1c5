//! The catalog's named items. Each exists from the earliest file that names it.

use diesel::prelude::*;
use diesel::sql_types::{Integer, Text, Timestamptz};

use super::Applying;
use super::scalar::Scalar;
use crate::db::schema::{catalog_items, cities};
use crate::values::clock::Instant;
use crate::values::error::{Result, refuse};

#[derive(QueryableByName)]
struct Item {
    #[diesel(sql_type = Integer)]
    id: i32,
}

define_sql_function! {
    #[sql_name = "catalog.start_earlier"]
    fn start_earlier(item: Integer, since: Timestamptz) -> Bool;
}

#[derive(QueryableByName)]
struct Start {
    #[diesel(sql_type = Timestamptz)]
    exists_from: Instant,
}

/// None where the section has no such item.
pub fn exists_from(connection: &mut PgConnection, section: &str, name: &str) -> Result<Option<Instant>> {
    let query = "
        SELECT exists_from FROM rating.named_items JOIN catalog_items USING (id, section)
        WHERE section = $1 AND folded(name) = folded($2)";
    let query = diesel::sql_query(query).bind::<Text, _>(section).bind::<Text, _>(name);
    Ok(query.get_result::<Start>(connection).optional()?.map(|item| item.exists_from))
}

impl Applying<'_> {
    /// The one item of a section that has no named ones, such as `vps`.
    pub(super) fn section_item(&mut self, section: &str) -> Result<i32> {
        let item = catalog_items::table.filter(catalog_items::section.eq(section));
        Ok(item.select(catalog_items::id).first(self.connection)?)
    }

    pub(super) fn find_item(&mut self, section: &'static str, name: &str) -> Result<Option<i32>> {
        let found = diesel::sql_query(format!("SELECT id FROM {section} WHERE folded(name) = folded($1)"))
            .bind::<Text, _>(name)
            .get_result::<Item>(self.connection);
        Ok(found.optional()?.map(|item| item.id))
    }

    /// The caller must then add the item's row to the section's own table.
    pub(super) fn add_item(&mut self, section: &str, path: &str) -> Result<i32> {
        self.note(path, None, super::ADDED);
        Ok(diesel::insert_into(catalog_items::table)
            .values((catalog_items::section.eq(section), catalog_items::exists_from.eq(self.effective_from)))
            .returning(catalog_items::id)
            .get_result(self.connection)?)
    }

    /// Makes the item exist from the file's date, if it began later.
    pub(super) fn bring_start_forward(&mut self, id: i32, path: &str) -> Result<()> {
        let moved = diesel::select(start_earlier(id, self.effective_from)).get_result(self.connection);
        if moved.map_err(|cause| super::fault_at(path, cause))? {
            self.note(path, None, "exists from earlier");
        }
        Ok(())
    }

    pub(super) fn find_or_add_item(
        &mut self,
        section: &'static str,
        name: &str,
        path: &str,
        country: Option<&Scalar>,
    ) -> Result<i32> {
        if section == "gpus" && name.contains('+') {
            refuse!(BadCatalog, "{path}: a GPU's name cannot hold `+`, which joins GPUs in a list");
        } else if section == "addons" && name.contains('+') {
            refuse!(BadCatalog, "{path}: an add-on's name cannot hold `+`, which joins add-ons in a list");
        } else if section == "traffic_pools" && name.eq_ignore_ascii_case("none") {
            refuse!(BadCatalog, "{path}: that word means no pool");
        }
        let setting = format!("{path}.country");
        let country = country.map(|stated| self.country(&setting, stated.text())).transpose()?;
        if let Some(id) = self.find_item(section, name)? {
            self.bring_start_forward(id, path)?;
            if let Some(country) = country {
                let city = cities::table.find(id);
                let before: String = city.select(cities::country).first(self.connection)?;
                self.note_stated(setting, Some(before), &country);
                diesel::update(city).set(cities::country.eq(country)).execute(self.connection)?;
            }
            return Ok(id);
        }

        let id = self.add_item(section, path)?;
        match country {
            Some(country) => diesel::insert_into(cities::table)
                .values((cities::id.eq(id), cities::name.eq(name), cities::country.eq(country)))
                .execute(self.connection)?,
            None if section == "cities" => refuse!(BadCatalog, "{path}: a new city needs a `country`"),
            None => diesel::sql_query(format!("INSERT INTO {section} (id, name) VALUES ($1, $2)"))
                .bind::<Integer, _>(id)
                .bind::<Text, _>(name)
                .execute(self.connection)?,
        };
        Ok(id)
    }
}
