//! Saving a catalog form: what it would change is shown first, with its date and who is told.

use std::sync::LazyLock;

use chrono::NaiveDateTime;
use regex::{Captures, Regex};
use serde_json::{Value, json};

use super::editing::{Opened, catalog_at, changed, names_in};
use super::sections::Section;
use super::terms;
use crate::actions::catalog::{Applied, ApplyCatalog};
use crate::db::local_time;
use crate::domain::catalog::{CatalogFile, exists_from, export};
use crate::values::clock::Instant;
use crate::web::admin::counted;
use crate::web::admin::documents::sample;
use crate::web::prelude::*;
use crate::web::ui::{SHOWN, Ui};

/// The fields that every catalog form has. The catalog's own reader checks the others.
#[derive(FromForm)]
pub struct Stating {
    name: Optional<Text>,
    /// What customers are to call a new item.
    title: Optional<Text>,
    effective_from: Optional<Moment>,
    notify: bool,
    currency: Optional<Text>,
    time_zone: Optional<Text>,
}

#[derive(Template)]
#[template(path = "admin/catalog/confirm.html")]
struct ConfirmPage {
    section: &'static Section,
    subject: String,
    changes: Vec<terms::Difference>,
    /// When the change takes effect. None means at once.
    from: Option<NaiveDateTime>,
    is_backdated: bool,
    is_replacing: bool,
    clients_told: Option<i64>,
}

/// A fault in the file that a form built is shown at the field that it came from.
pub fn at_its_field(error: Error, visit: &Visit<'_>) -> Error {
    let (setting, value, cause) = match error {
        Error::Refused(Refusal::BadCatalogValue { setting, value, cause, .. }) => (setting, value, cause),
        Error::Refused(Refusal::BadCatalog { cause }) => {
            return refusal!(BadCatalog, "{}", with_labels(&visit.ui, &cause));
        }
        other => return other,
    };
    let cause = with_labels(&visit.ui, &cause);
    let sent = || visit.ui.form.values.iter().filter(|(name, _)| !name.starts_with(SHOWN));
    let named = sent().find(|(name, _)| setting.rsplit('.').next() == Some(name));
    match named.or_else(|| sent().find(|(_, typed)| typed.trim() == value)) {
        Some((field, typed)) if typed.trim().contains('\n') => {
            Error::unreadable(field, format!("“{value}”: {cause}"))
        }
        Some((field, _)) => Error::unreadable(field, cause),
        None => refusal!(BadCatalog, "{setting}: {cause}"),
    }
}

/// The catalog's reader names a file's keys, and someone who fills in a form knows them by their labels.
/// They also know which entry it is about, so its path is left out.
fn with_labels(ui: &Ui, cause: &str) -> String {
    static KEY: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"`(\w+)`|\b(effective_from)\b").expect("the pattern is valid"));
    let is_path =
        |start: &str| start.split_once('.').is_some_and(|(section, _)| Section::find(section).is_ok());
    let cause = cause.split_once(": ").filter(|(start, _)| is_path(start)).map_or(cause, |(_, rest)| rest);
    KEY.replace_all(cause, |key: &Captures<'_>| format!("“{}”", terms::label(ui, key[0].trim_matches('`'))))
        .into()
}

/// Prices that were left as shown hold from the form's date too, where they had not been stated by then, or where
/// the earlier date is all that was changed. Otherwise the time in between could cost nothing.
fn add_shown_prices(visit: &mut Visit<'_>, opened: &Opened, entry: &mut Value, from: Instant) -> Result<()> {
    let is_priced = matches!(opened.section.key, "vps" | "app")
        || exists_from(visit.db, opened.section.key, &opened.name)?.is_some();
    if from >= opened.at || !is_priced || opened.list.is_some() || opened.replacing.is_some() {
        return Ok(());
    }
    let then = opened.entry_in(&catalog_at(visit, from)?);
    let (Some(stated), Value::Object(mut shown)) = (entry.as_object_mut(), opened.stated.clone()) else {
        return Ok(());
    };
    let is_only_earlier = from < visit.now && stated.keys().all(|key| key == "country");
    shown.retain(|key, _| is_only_earlier || then.get(key).is_none());

    // A meter has one way of being priced, so a new one replaces whichever was shown.
    let ways = ["price", "tiers", "policy"];
    if stated.contains_key("tiers")
        || shown.contains_key("tiers") && ways.iter().any(|way| stated.contains_key(*way))
    {
        shown.retain(|key, _| !ways.contains(&key.as_str()));
    }
    shown.append(stated);
    *stated = shown;
    Ok(())
}

/// The sentence that ends an outcome where clients are mailed, with the space before it.
pub fn mail_notice(clients_told: i64) -> String {
    match clients_told {
        0 => String::new(),
        told => format!(" A mail is on its way to {}.", counted(told, "client")),
    }
}

impl Stating {
    fn start(&self, visit: &mut Visit<'_>, opened: &Opened) -> Result<Instant> {
        match (self.effective_from.0, opened.replacing) {
            (None, Some(_)) => Err(Error::invalid("effective_from", Refusal::Required)),
            (None, None) => Ok(opened.at),
            // The form shows only the day of a change that is scheduled for some hour.
            (Some(Moment::Date(day)), Some(from)) if day == local_time::date(visit.db, from)? => Ok(from),
            (Some(moment), _) => local_time::resolve(visit.db, moment),
        }
    }

    fn new_name(&self, visit: &mut Visit<'_>, opened: &Opened) -> Result<String> {
        let name = self.name.clone().required("name")?.to_string();
        let is_listed = names_in(&opened.catalog[opened.section.key])
            .any(|known| known.to_lowercase() == name.to_lowercase());
        if is_listed || exists_from(visit.db, opened.section.key, &name)?.is_some() {
            return Err(Error::invalid("name", Refusal::NameTaken));
        }
        Ok(name)
    }

    /// States the entry that the form is about.
    pub fn state(self, visit: &mut Visit<'_>, opened: &Opened, mut entry: Value) -> Result<Reply> {
        let name = if opened.is_new() { self.new_name(visit, opened)? } else { opened.name.clone() };
        let from = self.start(visit, opened)?;
        if opened.section.can_retire() && visit.is_changed("retired") {
            entry["retired"] = changed(visit, &["retired"], "inherit")["retired"].take();
        }
        add_shown_prices(visit, opened, &mut entry, from)?;
        let mut file = opened.path(&name).into_iter().rfold(entry, |inner, key| json!({ key: inner }));
        if let Some(title) = self.title.text() {
            file["texts"][visit.ui.brand.language.to_string()][opened.section.key][&name]["title"] =
                title.into();
        }
        let subject = if opened.is_new() {
            opened.section.entry_title(&visit.ui, &name)
        } else {
            opened.title(&visit.ui)
        };
        self.apply(visit, opened, subject, Some(&name), file)
    }

    /// Applies these sections of a catalog file, once that is confirmed. With a name, the review compares that entry.
    pub fn apply(
        self,
        visit: &mut Visit<'_>,
        opened: &Opened,
        subject: String,
        name: Option<&str>,
        mut file: Value,
    ) -> Result<Reply> {
        let (from, section) = (self.start(visit, opened)?, opened.home()?);
        file["effective_from"] = json!(from);
        file["currency"] = json!(self.currency.text());
        file["time_zone"] = json!(self.time_zone.text());
        let action = || {
            let file = CatalogFile::parse(&file.to_string())?;
            Ok(ApplyCatalog { file, notify: self.notify, replacing: opened.scheduled() })
        };
        if sample::is_asked_for(visit) {
            let reply = action().and_then(|action| sample::at(visit, action, None, from.max(visit.now)));
            return reply.map_err(|error| at_its_field(error, visit));
        }
        let previewed = action().and_then(|action| {
            visit.preview_with(action, |db, applied| Ok((applied, export::as_json(db, from)?)))
        });
        let (Applied { changes, clients_told }, after) =
            previewed.map_err(|error| at_its_field(error, visit))?;
        if changes.is_empty() && opened.replacing.is_none() {
            if let Some(start) = opened.later_start.filter(|_| from > opened.at) {
                let cause = format!(
                    "it goes on sale on {}, which can be made earlier but not later",
                    visit.ui.date(start.date())
                );
                return Err(Error::unreadable("effective_from", cause));
            }
            return Reply::warning(
                section.address(),
                "Nothing changed, since the catalog already says that.",
            );
        }

        let entry = |catalog: &Value| name.map_or(Value::Null, |name| opened.named_in(catalog, name));
        let before = if opened.replacing.is_some() {
            opened.baseline.clone()
        } else {
            entry(&catalog_at(visit, from)?)
        };
        let mut differences = match entry(&after) {
            after @ Value::Object(_) if opened.section.key != "billing" => {
                terms::differences(&visit.ui, &before, &after)
            }
            _ => Vec::new(),
        };
        if differences.is_empty() {
            differences = changes.iter().map(|change| terms::difference_of(&visit.ui, change)).collect();
        }
        if let Some(title) = self.title.text() {
            differences.insert(0, ("Title".into(), String::new(), title.into()));
        }
        let later_or_earlier = Some(from).filter(|from| *from != visit.now);
        let page = ConfirmPage {
            section,
            subject,
            changes: differences,
            from: later_or_earlier.map(|from| local_time::wall_time(visit.db, from)).transpose()?,
            is_backdated: from < visit.now,
            is_replacing: opened.replacing.is_some(),
            clients_told: self.notify.then_some(clients_told as i64),
        };
        if !visit.is_confirmed((changes.iter().map(|change| &change.before).collect::<Vec<_>>(), page.from)) {
            return visit.show(page);
        }
        let when = page.from.map_or("now".into(), |from| visit.ui.time(from));
        let dated = page.from.map_or(page.subject.clone(), |_| format!("{}, from {when}", page.subject));
        visit.describe(terms::summary(&dated, &page.changes));
        let told = visit.perform(action()?)?.clients_told as i64;
        let mailed = mail_notice(told);
        Reply::done(section.address(), format!("{}: saved, and in force from {when}.{mailed}", page.subject))
    }
}
