//! The titles and descriptions that customers read, in each language.

use std::collections::HashMap;

use diesel::prelude::*;

use super::Applying;
use super::file::{CatalogFile, ItemText};
use super::scalar::Scalar;
use crate::db::rows::{query, rows};
use crate::db::schema::item_texts;
use crate::values::error::{Result, refusal, refuse};
use crate::values::language::Language;

const MAX_TITLE: usize = 80;
const MAX_DESCRIPTION: usize = 500;

rows! {
    struct Row {
        section: String,
        name: String,
        title: Option<String>,
        description: Option<String>,
    }

    struct Item {
        id: i32,
    }
}

/// Every item's texts in one language.
#[derive(Default)]
pub struct Texts(HashMap<(String, String), Row>);

impl Texts {
    /// What is missing in that language comes from the provider's own.
    pub fn load(connection: &mut PgConnection, language: Language, fallback: Language) -> Result<Self> {
        let sql = "
            SELECT
                section, name::text,
                (array_agg(title::text ORDER BY title IS NULL, language <> $1))[1] AS title,
                (array_agg(description ORDER BY description IS NULL, language <> $1))[1] AS description
            FROM item_texts
            JOIN rating.named_items ON id = item_id
            WHERE language IN ($1, $2)
            GROUP BY section, name";
        let rows: Vec<Row> = query(sql).with(language).with(fallback).all(connection)?;
        Ok(Self(rows.into_iter().map(|row| ((row.section.clone(), row.name.to_lowercase()), row)).collect()))
    }

    fn find(&self, section: &str, name: &str) -> Option<&Row> {
        self.0.get(&(section.into(), name.to_lowercase()))
    }

    /// Its name, where it has no title.
    pub fn title<'a>(&'a self, section: &str, name: &'a str) -> &'a str {
        self.find(section, name).and_then(|row| row.title.as_deref()).unwrap_or(name)
    }

    pub fn description(&self, section: &str, name: &str) -> Option<&str> {
        self.find(section, name)?.description.as_deref()
    }
}

impl Applying<'_> {
    pub(super) fn texts(&mut self, file: &CatalogFile) -> Result<()> {
        for (code, sections) in file.texts.iter().flatten() {
            let language = code.parse().map_err(|cause| refusal!(BadCatalog, "texts.{code}: {cause}"))?;
            for (section, items) in sections {
                for (name, text) in items {
                    self.item_text(
                        &format!("texts.{code}.{section}.{name}"),
                        (section, name),
                        language,
                        text,
                    )?;
                }
            }
        }
        Ok(())
    }

    fn item_text(
        &mut self,
        path: &str,
        (section, name): (&str, &str),
        language: Language,
        text: &ItemText,
    ) -> Result<()> {
        let sql = "SELECT id FROM rating.named_items WHERE section = $1 AND folded(name) = folded($2)";
        let Some(Item { id }) = query(sql).with(section).with(name).optional(self.connection)? else {
            refuse!(BadCatalog, "{path}: the catalog has no such item");
        };
        let stored =
            item_texts::table.find((id, language)).select((item_texts::title, item_texts::description));
        let (title, description) = stored.first(self.connection).optional()?.unwrap_or_default();
        let values = (
            item_texts::title.eq(self.restated(format!("{path}.title"), title, &text.title, MAX_TITLE)?),
            item_texts::description.eq(self.restated(
                format!("{path}.description"),
                description,
                &text.description,
                MAX_DESCRIPTION,
            )?),
        );
        diesel::insert_into(item_texts::table)
            .values((item_texts::item_id.eq(id), item_texts::language.eq(language), values.clone()))
            .on_conflict((item_texts::item_id, item_texts::language))
            .do_update()
            .set(values)
            .execute(self.connection)?;
        Ok(())
    }

    /// The text that holds after the file, which removes one with the word `none`.
    fn restated(
        &mut self,
        setting: String,
        before: Option<String>,
        stated: &Option<Scalar>,
        limit: usize,
    ) -> Result<Option<String>> {
        let Some(stated) = stated else { return Ok(before) };
        let after = stated.unless_none().map(|text| text.text().replace(char::is_control, " "));
        if after.as_ref().is_some_and(|text| !(1..=limit).contains(&text.chars().count())) {
            return Err(stated.fault(&setting, &format!("it needs 1 to {limit} characters")));
        } else if after != before {
            self.note(&setting, before, after.as_deref().unwrap_or("none"));
        }
        Ok(after)
    }
}
