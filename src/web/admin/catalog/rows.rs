//! A list in a form, such as a meter's tiers: rows of two fields, of which the empty ones do not count.

use serde_json::{Value, json};

use super::editing::{Opened, text};
use crate::web::prelude::*;
use crate::web::ui::Ui;

/// How many empty rows a form offers. Sending it again offers more.
const SPARE: usize = 3;

#[derive(Clone, Copy)]
pub struct Rows {
    /// The list's key in the catalog's file.
    pub name: &'static str,
    /// Each column's key and heading.
    pub columns: [(&'static str, &'static str); 2],
}

pub const TIERS: Rows = Rows { name: "tiers", columns: [("up_to", "Up to"), ("price", "Price")] };
pub const POLICY_PRICES: Rows = Rows { name: "prices", columns: [("name", "Name"), ("price", "Price")] };
pub const CREDITS: Rows =
    Rows { name: "credits", columns: [("below", "Availability below, in %"), ("percent", "Credit, in %")] };
pub const WINDOWS: Rows = Rows { name: "windows", columns: [("start", "Start"), ("end", "End")] };

impl Rows {
    pub fn field(&self, row: impl std::fmt::Display, key: &str) -> String {
        format!("{}_{row}_{key}", self.name)
    }

    /// A policy's prices are a map in the file, and the others are lists.
    fn stated_in(&self, entry: &Value) -> Vec<Value> {
        match &entry[self.name] {
            Value::Object(prices) => {
                prices.iter().map(|(name, price)| json!({ "name": name, "price": price })).collect()
            }
            list => list.as_array().cloned().unwrap_or_default(),
        }
    }

    pub fn prefill(&self, visit: &mut Visit<'_>, opened: &Opened) {
        for row in 0..self.stated_in(&opened.stated).len().max(self.stated_in(&opened.baseline).len()) {
            for (key, _) in self.columns {
                let cell = |entry: &Value| {
                    self.stated_in(entry).get(row).map_or("", |cells| text(&cells[key])).to_owned()
                };
                opened.prefill_with(visit, &self.field(row, key), cell);
            }
        }
    }

    /// Each row that the form holds, with what is typed in it.
    pub fn typed<'a>(&self, ui: &'a Ui) -> Vec<[&'a str; 2]> {
        let fields = (0..).map(|row| self.columns.map(|(key, _)| self.field(row, key)));
        let sent = fields.take_while(|names| names.iter().any(|name| ui.form.values.has(name)));
        sent.map(|names| names.map(|name| ui.form.values.get(&name).trim())).collect()
    }

    /// How many rows to show.
    pub fn count(&self, ui: &Ui) -> usize {
        let rows = self.typed(ui);
        rows.len().max(rows.iter().rposition(|cells| *cells != ["", ""]).map_or(0, |last| last + 1) + SPARE)
    }

    pub fn is_changed(&self, visit: &Visit<'_>) -> bool {
        (0..self.typed(&visit.ui).len())
            .any(|row| self.columns.iter().any(|(key, _)| visit.is_changed(&self.field(row, key))))
    }

    /// The rows that are filled in. Only a tier may leave its first cell empty, as the last one does.
    pub fn filled<'a>(&self, ui: &'a Ui) -> Result<Vec<[&'a str; 2]>> {
        let rows = self.typed(ui).into_iter().enumerate().filter(|(_, cells)| *cells != ["", ""]);
        let whole = |(row, cells): (usize, [&'a str; 2])| match cells {
            ["", _] if self.name != TIERS.name => {
                Err(Error::invalid(&self.field(row, self.columns[0].0), Refusal::Required))
            }
            [_, ""] => Err(Error::invalid(&self.field(row, self.columns[1].0), Refusal::Required)),
            _ => Ok(cells),
        };
        rows.map(whole).collect()
    }

    /// The list, as the catalog's file has it.
    pub fn read(&self, ui: &Ui) -> Result<Value> {
        let [(first_key, _), (second_key, _)] = self.columns;
        let row = |[first, second]: [&str; 2]| {
            let first = Some(first).filter(|cell| !cell.is_empty());
            json!({ first_key: first, second_key: second })
        };
        Ok(self.filled(ui)?.into_iter().map(row).collect())
    }
}
