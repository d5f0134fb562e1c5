//! What the audit log keeps of a form.

use chrono::{NaiveDate, NaiveDateTime};

use super::prelude::*;
use super::ui::{SECRET_FIELDS, SHOWN, capitalised};
use crate::values::language::Language;

/// These steer a form, and are no part of what it says.
const CONTROL_FIELDS: [&str; 9] =
    ["item", "sizing", "form_token", "once", "confirmed", "order_key", "next", "upload", "lang"];
/// These hold one of a few stored words, such as `postpaid`.
const CHOICES: [&str; 6] = ["state", "payment", "cycle", "role", "scope", "kind"];

impl Visit<'_> {
    /// Gives the audit log this text in place of the form's fields. Call it before the action is performed.
    pub fn describe(&mut self, description: String) {
        self.ui.form.description = Some(description);
    }

    /// The text for the audit log: what `describe` was given, or else the fields that were filled in or changed.
    pub fn form_in_words(&self) -> String {
        let (form, query) = (&self.ui.form, &self.ui.arrival.query);
        if let Some(description) = &form.description {
            return description.clone();
        }
        let is_kept = |(name, value): &(&str, &str)| {
            !(value.trim().is_empty()
                || SECRET_FIELDS.contains(name)
                || CONTROL_FIELDS.contains(name)
                || name.starts_with(SHOWN)
                || form.values.get(&format!("{SHOWN}{name}")) == *value)
        };
        let given = query.iter().filter(|(name, _)| !form.values.has(name)).chain(form.values.iter());
        Vec::from_iter(given.filter(is_kept).map(|(name, value)| self.field_in_words(name, value.trim())))
            .join(" · ")
    }

    fn field_in_words(&self, name: &str, value: &str) -> String {
        let (ui, label) = (&self.ui, capitalised(&name.replace('_', " ")).replace("Vat", "VAT"));
        let amount = self
            .number(name, value)
            .ok()
            .filter(|_| ["amount", "credit_limit", "monthly_budget"].contains(&name));
        let time = ["%FT%T", "%FT%R"].iter().find_map(|form| NaiveDateTime::parse_from_str(value, form).ok());
        match (amount, time, value.parse::<NaiveDate>()) {
            (Some(amount), ..) => format!("{label}: {}", ui.money(amount.0)),
            (_, Some(time), _) => format!("{label}: {}", ui.time(time)),
            (.., Ok(day)) => format!("{label}: {}", ui.short_date(day)),
            _ if value == "yes" => label,
            _ if name == "country" => format!("{label}: {}", ui.country(value)),
            _ if name == "language" => {
                format!("{label}: {}", Language::find(value).map_or(value.into(), |known| known.name()))
            }
            _ if CHOICES.contains(&name) => format!("{label}: {}", value.replace('_', " ")),
            _ => format!("{label}: {value}"),
        }
    }
}
