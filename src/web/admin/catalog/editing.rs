//! What a catalog form was opened for, and what it first shows.

use chrono::{NaiveDateTime, TimeDelta};
use serde_json::Value;

use super::sections::{self, Section};
use super::terms;
use crate::actions::catalog::Scheduled;
use crate::db::local_time;
use crate::domain::catalog::{exists_from, export, installation};
use crate::values::clock::Instant;
use crate::values::kinds::PlanBilling;
use crate::web::components::Field;
use crate::web::prelude::*;
use crate::web::ui::{SHOWN, Ui, capitalised};

/// The entry of the catalog that a form is about, with the catalog around it.
pub struct Opened {
    pub section: &'static Section,
    /// Empty for something new, and in a section without items.
    pub name: String,
    /// The price list whose entry this is.
    pub list: Option<String>,
    /// What the form shows and changes, unless it is given a date: now, or the start of an item that is yet to come.
    pub at: Instant,
    pub later_start: Option<NaiveDateTime>,
    /// The scheduled change that the form amends.
    pub replacing: Option<Instant>,
    /// Whether this is the catalog's first entry, whose form also asks for the currency and time zone.
    pub is_first: bool,
    /// The whole catalog at `at`.
    pub catalog: Value,
    /// The entry that the form is about.
    pub stated: Value,
    /// The entry that the fields are compared with, to find what was changed. It differs from `stated` only
    /// where a scheduled change is amended: it is then the entry just before that change.
    pub baseline: Value,
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

pub fn names_in(section: &Value) -> impl Iterator<Item = &String> {
    section.as_object().into_iter().flat_map(|items| items.keys())
}

pub fn one_to_a_line(names: &Value) -> String {
    Vec::from_iter(names.as_array().into_iter().flatten().map(text)).join("\n")
}

pub fn lines(typed: &str) -> impl Iterator<Item = &str> {
    typed.lines().map(str::trim).filter(|line| !line.is_empty())
}

/// How a plan's entry is billed.
pub fn billing_of(plan: &Value) -> PlanBilling {
    match (&plan["spot"], &plan["hourly"]) {
        (Value::Null, Value::Null) => PlanBilling::Ahead,
        (Value::Null, _) => PlanBilling::Hourly,
        _ => PlanBilling::Spot,
    }
}

pub fn catalog_at(visit: &mut Visit<'_>, at: Instant) -> Result<Value> {
    installation::find(visit.db)?.map_or(Ok(Value::Null), |_| export::as_json(visit.db, at))
}

impl Opened {
    /// Opens the item that the address's `name` asks for. Once the form is sent, `name` holds what was typed,
    /// so the hidden field `item` says which item the form was opened for.
    pub fn of(visit: &mut Visit<'_>, section: &str) -> Result<Self> {
        let asked = visit.typed(if visit.ui.form.is_posted { "item" } else { "name" }).to_owned();
        let opened = Self::in_list(visit, None, section, &asked)?;
        visit.prefill("item", &opened.name);
        Ok(opened)
    }

    pub fn in_list(visit: &mut Visit<'_>, list: Option<String>, section: &str, asked: &str) -> Result<Self> {
        let section = Section::find(section)?;
        let replacing = Some(visit.ui.arrival.query.get("replacing")).filter(|text| !text.is_empty());
        let replacing = replacing.map(str::parse::<Instant>).transpose().map_err(|_| refusal!(NotFound))?;
        let start = exists_from(visit.db, section.key, asked)?.filter(|start| *start > visit.now);
        let at = replacing.or(start).unwrap_or(visit.now);
        let catalog = catalog_at(visit, at)?;
        let name = names_in(&catalog[section.key])
            .find(|name| section.has_items() && name.to_lowercase() == asked.to_lowercase());
        let mut opened = Self {
            section,
            name: name.cloned().unwrap_or_default(),
            list,
            at,
            later_start: start.map(|start| local_time::wall_time(visit.db, start)).transpose()?,
            replacing,
            is_first: catalog.is_null(),
            catalog,
            stated: Value::Null,
            baseline: Value::Null,
        };
        opened.stated = opened.entry_in(&opened.catalog);
        opened.baseline = opened.stated.clone();
        if let Some(from) = replacing {
            opened.baseline = opened.entry_in(&catalog_at(visit, from - TimeDelta::microseconds(1))?);
            let day = local_time::date(visit.db, from)?;
            visit.prefill("effective_from", day);
        }
        let unstated = if opened.list.is_some() { "" } else { "false" };
        opened.prefill_with(visit, "retired", |entry| {
            entry["retired"].as_str().unwrap_or(unstated).replace("inherit", "")
        });
        visit.prefill("notify", "yes");
        Ok(opened)
    }

    pub fn is_new(&self) -> bool {
        self.section.has_items() && self.name.is_empty()
    }

    pub fn title(&self, ui: &Ui) -> String {
        match &self.list {
            Some(list) => format!("{}, in {list}", self.section.entry_title(ui, &self.name)),
            None if self.is_new() => format!("New {}", self.section.noun),
            None => self.section.entry_title(ui, &self.name),
        }
    }

    /// The dated terms that a form for its prices has.
    pub fn terms(&self) -> Vec<&'static str> {
        match (self.section.key, billing_of(self.general())) {
            ("plans", PlanBilling::Ahead) => vec!["price", "setup_fee"],
            ("plans", PlanBilling::Hourly) => vec!["hourly", "monthly_cap", "billed", "setup_fee"],
            ("plans", PlanBilling::Spot) => vec!["monthly_cap", "billed", "setup_fee"],
            ("tariffs", _) => [self.section.columns, &["counts", "pool"]].concat(),
            _ => self.section.columns.into(),
        }
    }

    /// The entry in the general prices.
    fn general(&self) -> &Value {
        let section = &self.catalog[self.section.key];
        if self.section.has_items() { &section[&self.name] } else { section }
    }

    /// Whether the end fits a date input. One with a time of day would show as empty, and saving would remove it.
    pub fn ends_at_midnight(&self) -> bool {
        !text(&self.stated["until"]).contains(':')
    }

    /// The list that the form leads back to.
    pub fn home(&self) -> Result<&'static Section> {
        if self.list.is_some() { Section::find("price_lists") } else { Ok(self.section) }
    }

    /// The keys that lead to an entry of this name in a catalog file.
    pub fn path<'a>(&'a self, name: &'a str) -> Vec<&'a str> {
        let list = self.list.iter().flat_map(|list| ["price_lists", list]);
        let section = Some(self.section.key).filter(|key| *key != "billing");
        list.chain(section).chain(self.section.has_items().then_some(name)).collect()
    }

    pub fn entry_in(&self, catalog: &Value) -> Value {
        self.named_in(catalog, &self.name)
    }

    pub fn named_in(&self, catalog: &Value, name: &str) -> Value {
        self.path(name).into_iter().fold(catalog, |value, key| &value[key]).clone()
    }

    pub fn scheduled(&self) -> Option<Scheduled> {
        let path = sections::setting(self.list.as_deref(), self.section.key, &self.name);
        self.replacing.map(|from| Scheduled { from: Moment::Instant(from), path })
    }

    /// Shows a field with what `read` finds in the entry.
    pub fn prefill_with(&self, visit: &mut Visit<'_>, field: &str, read: impl Fn(&Value) -> String) {
        visit.prefill(field, read(&self.stated));
        visit.prefill(&format!("{SHOWN}{field}"), read(&self.baseline));
    }

    /// Shows a field with the entry's value for it, or with `unstated` where it has none.
    pub fn prefill_or(&self, visit: &mut Visit<'_>, field: &str, unstated: &str) {
        self.prefill_with(visit, field, |entry| entry[field].as_str().unwrap_or(unstated).into());
    }

    pub fn prefill(&self, visit: &mut Visit<'_>, terms: &[&str]) {
        for term in terms {
            self.prefill_with(visit, term, |entry| text(&entry[term]).into());
        }
    }

    /// The names in another section, to choose from.
    pub fn choices(&self, ui: &Ui, section: &str) -> Vec<Choice> {
        names_in(&self.catalog[section]).map(|name| Choice::new(name, ui.title(section, name))).collect()
    }

    /// The field of one price or setting.
    pub fn term<'a>(&self, ui: &'a Ui, term: &str) -> Field<'a> {
        let field = ui.field(term, terms::label(ui, term)).unmarked().remembered();
        let general = self.general();
        let words = |words: &[&str]| {
            let choices =
                words.iter().map(|word| Choice::new(word, capitalised(&terms::value(ui, term, word))));
            Vec::from_iter(choices)
        };
        let field = match term {
            "billed" | "counts" | "pool" | "retired" if self.list.is_some() => field.blank("As in general"),
            _ => field,
        };
        match term {
            "billed" => field.select(words(&["while_running", "while_exists"])),
            "counts" => field.select(words(&["both", "read", "write"])),
            "aggregate" => field.select(words(&["p95", "max", "last"])),
            "pool" => field
                .option("none", "None: each service has its own allowance")
                .select(self.choices(ui, "traffic_pools"))
                .hint("A pool has its own price for extra traffic, and says which traffic counts."),
            "standalone" => field
                .blank("Not stated")
                .option("false", "No")
                .option("true", "Yes")
                .hint("Clients can change neither to nor from it. That suits a domain."),
            "retired" => field
                .option("false", "No")
                .option("true", "Yes")
                .hint("If it is retired, nobody can order it or change to it. What has it goes on."),
            "prorate" | "refund_unused" | "measurable"
                if self.list.is_some() || self.section.key == "plans" =>
            {
                field.blank("As the general setting").option("false", "No").option("true", "Yes")
            }
            "prorate" | "refund_unused" | "measurable" => field.option("false", "No").option("true", "Yes"),
            _ if self.list.is_some() && general[term].is_string() => field
                .number(terms::unit(ui, term))
                .hint(format!("In general {}", terms::value(ui, term, text(&general[term])))),
            "accrual_hours" => field.number("").hint("Such as 672. Empty for the hours of the period."),
            "monthly_cap_hours" => field.number("").hint("0 for no limit."),
            _ => field.number(terms::unit(ui, term)),
        }
    }
}

/// The fields that were changed, with `emptied` for one that was cleared.
///
/// What is left as it was shown is not restated, or it would undo a change that is already scheduled.
pub fn changed(visit: &Visit<'_>, fields: &[&str], emptied: &str) -> Value {
    let stated = fields.iter().filter(|field| visit.is_changed(field));
    stated
        .map(|field| (*field, Some(visit.typed(field)).filter(|typed| !typed.is_empty()).unwrap_or(emptied)))
        .collect()
}
