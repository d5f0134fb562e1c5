//! Applies price lists: what each overrides, its windows, and its prices.

use std::collections::HashSet;

use diesel::prelude::*;
use serde_json::json;

use super::file::PriceList;
use super::scalar::Scalar;
use super::{Applying, CatalogFile, DEFAULT_LIST, check_name, windows};
use crate::db::folded;
use crate::db::schema::{price_list_versions as versions, price_lists};
use crate::values::error::{Result, refuse};

const MAX_WINDOWS: usize = 20;

/// A list's id, its path in the file, and what that states.
type StatedList<'a> = (i32, String, &'a PriceList);

impl Applying<'_> {
    /// All are added before any price, since a list or a class may name one further down.
    pub(super) fn add_price_lists<'a>(&mut self, file: &'a CatalogFile) -> Result<Vec<StatedList<'a>>> {
        let (mut lists, mut seen) = (Vec::new(), HashSet::new());
        for (name, list) in file.price_lists.iter().flatten() {
            let (name, path) = (name.trim(), format!("price_lists.{}", name.trim()));
            check_name("price_lists", name, &mut seen)?;
            let id = match self.find_list(name)? {
                Some(DEFAULT_LIST) => {
                    refuse!(BadCatalog, "{path}: the catalog's own prices are this list; choose another name")
                }
                None if name == "none" => {
                    refuse!(BadCatalog, "{path}: an agreement says `none` for no list; choose another name")
                }
                Some(id) => id,
                None => {
                    self.note(&path, None, super::ADDED);
                    let row = diesel::insert_into(price_lists::table).values(price_lists::name.eq(name));
                    row.returning(price_lists::id).get_result(self.connection)?
                }
            };
            lists.push((id, path, list));
        }
        Ok(lists)
    }

    pub(super) fn price_lists(&mut self, lists: Vec<StatedList<'_>>) -> Result<()> {
        for (id, path, list) in lists {
            self.list_version(id, &path, list)?;
            self.prices(id, &format!("{path}."), &list.priced_sections())?;
        }
        Ok(())
    }

    fn find_list(&mut self, name: &str) -> Result<Option<i32>> {
        let named = price_lists::table.filter(folded(price_lists::name).eq(folded(name.replace('\0', " "))));
        Ok(named.select(price_lists::id).first(self.connection).optional()?)
    }

    pub(super) fn list_id(&mut self, setting: &str, stated: &Scalar) -> Result<i32> {
        self.find_list(stated.text())?.ok_or_else(|| stated.fault(setting, "there is no such price list"))
    }

    pub(super) fn list_name(&mut self, id: i32) -> Result<String> {
        Ok(price_lists::table.find(id).select(price_lists::name).first(self.connection)?)
    }

    fn list_version(&mut self, id: i32, path: &str, list: &PriceList) -> Result<()> {
        let own = versions::table.filter(versions::price_list_id.eq(id));
        let before: Option<(i32, serde_json::Value)> = own
            .filter(versions::valid_from.le(self.effective_from))
            .order(versions::valid_from.desc())
            .select((versions::overrides_id, versions::windows))
            .first(self.connection)
            .optional()?;
        let (old_parent, old_windows) = before.clone().unwrap_or((DEFAULT_LIST, json!([])));
        let (mut parent, mut stated_windows) = (old_parent, old_windows.clone());

        if let Some(stated) = &list.overrides {
            let setting = format!("{path}.overrides");
            parent = self.list_id(&setting, stated)?;
            let (old_name, new_name) = (self.list_name(old_parent)?, self.list_name(parent)?);
            self.note_stated(setting, Some(old_name), &new_name);
        }
        if let Some(stated) = &list.windows {
            let setting = format!("{path}.windows");
            if stated.len() > MAX_WINDOWS {
                refuse!(BadCatalog, "{setting}: it is over the limit of {MAX_WINDOWS} windows");
            }
            for line in stated.iter().flat_map(|window| [&window.start, &window.end]) {
                windows::check(line.text()).map_err(|cause| line.fault(&setting, &cause))?;
            }
            let pairs =
                stated.iter().map(|window| json!({ "start": window.start.text(), "end": window.end.text() }));
            stated_windows = pairs.collect();
            self.note_stated(
                setting,
                Some(windows::described(&old_windows)?),
                &windows::described(&stated_windows)?,
            );
        }

        let replaces_later =
            self.draft_until.is_some() && (list.overrides.is_some() || list.windows.is_some());
        if replaces_later {
            diesel::delete(own.filter(versions::valid_from.gt(self.effective_from)))
                .execute(self.connection)?;
        } else if before == Some((parent, stated_windows.clone())) {
            return Ok(());
        }
        // A later version that only carried the old parent or windows on now carries the new.
        let later = own.filter(versions::valid_from.gt(self.effective_from));
        if parent != old_parent {
            let carried = later.filter(versions::overrides_id.eq(old_parent));
            diesel::update(carried).set(versions::overrides_id.eq(parent)).execute(self.connection)?;
        }
        if stated_windows != old_windows {
            let carried = later.filter(versions::windows.eq(&old_windows));
            diesel::update(carried).set(versions::windows.eq(&stated_windows)).execute(self.connection)?;
        }
        let version = (versions::overrides_id.eq(parent), versions::windows.eq(&stated_windows));
        diesel::insert_into(versions::table)
            .values((versions::price_list_id.eq(id), versions::valid_from.eq(self.effective_from), version))
            .on_conflict((versions::price_list_id, versions::valid_from))
            .do_update()
            .set(version)
            .execute(self.connection)?;
        windows::work_out(self.connection, id, self.effective_from, self.now)
    }
}
