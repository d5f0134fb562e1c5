//! What the catalog's forms share: their date, the warning on backdating, and telling clients.

use serde_json::{Value, json};

use super::items::NAMED;
use super::{current, item_start, opened_for, shown_at};
use crate::db::task::Notice;
use crate::db::{local_time, queue};
use crate::domain::catalog::{CatalogFile, Change, export, installation};
use crate::domain::services;
use crate::values::clock::Instant;
use crate::values::period;
use crate::web::form::SHOWN;
use crate::web::kit::*;
use crate::workflows::pricing;

pub fn dated(visit: &mut Visit<'_>, mut form: Form) -> Result<Form> {
    if installation::find(visit.db)?.is_none() {
        form = form.field("currency", "Currency, fixed for good", Kind::Label);
        form = form.field("time_zone", "Time zone, fixed for good", Kind::Label);
    }
    let label = match shown_at(visit)? {
        start if start > visit.now => {
            format!("From, if not its start on {}", period::day(local_time::date(visit.db, start)?))
        }
        _ => "From, if not now".into(),
    };
    Ok(form.hidden("item", opened_for(visit)).time("effective_from", &label).optional())
}

/// What is left as it was shown is not restated, or it would undo a change that is already scheduled.
pub fn is_stated(visit: &Visit<'_>, field: &str) -> bool {
    visit.optional(field) != visit.optional(&format!("{SHOWN}{field}"))
}

/// The fields that were changed. One that was emptied says `none`.
pub fn changed(visit: &Visit<'_>, fields: &[&str]) -> Value {
    let stated = fields.iter().filter(|field| is_stated(visit, field));
    stated.map(|field| (*field, visit.optional(field).unwrap_or("none".into()))).collect()
}

pub fn require_new<'a>(visit: &Visit<'_>, mut known: impl Iterator<Item = &'a String>) -> Result<()> {
    let name = visit.text("name").to_lowercase();
    if visit.optional("item").is_none()
        && known.any(|known| !known.is_empty() && known.to_lowercase() == name)
    {
        return Err(Error::invalid("name", Refusal::NameTaken));
    }
    Ok(())
}

fn at_its_field(error: Error, form: &Form) -> Error {
    let Error::Refused(Refusal::BadCatalogValue { setting, cause, .. }) = error else { return error };
    let names_it = |name: &str| setting.ends_with(name) || setting.contains(&format!(".{name}."));
    let shown = || form.fields.iter().map(|field| field.name.as_str());
    let field =
        shown().find(|name| names_it(name)).or(shown().find(|name| ["percent", "value"].contains(name)));
    Error::unreadable(field.unwrap_or_default(), cause)
}

fn described(change: &Change) -> String {
    let within_section =
        NAMED.iter().find_map(|(section, _)| change.setting.strip_prefix(section)?.strip_prefix('.'));
    let setting = within_section.unwrap_or(&change.setting).replace('.', ", ").replace('_', " ");
    let before = change.before.as_ref().map(|before| format!("{before} becomes "));
    format!("{setting}: {}{}", before.unwrap_or_default(), change.after)
}

/// Prices that were left as shown hold from the form's date too, where they had not been stated by then, or where
/// the earlier date is all that was changed. Otherwise the time in between could cost nothing.
fn add_shown_prices(visit: &mut Visit<'_>, file: &mut Value, from: Instant) -> Result<()> {
    let (section, name, start) = (visit.segment(2), opened_for(visit), item_start(visit)?);
    let is_named = !matches!(section, "vps" | "app");
    if from >= shown_at(visit)? || is_named && start.is_none() || installation::find(visit.db)?.is_none() {
        return Ok(());
    }
    let (mut shown, mut then) = (current(visit, section)?, export::as_json(visit.db, from)?[section].take());
    let mut stated = &mut file[section];
    if is_named {
        (shown, then, stated) = (shown[name].take(), then[name].take(), &mut stated[visit.text("name")]);
    }
    let (Some(stated), Value::Object(mut shown)) = (stated.as_object_mut(), shown) else { return Ok(()) };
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

/// Applies these sections of a catalog file, from the form's date.
pub fn state(visit: &mut Visit<'_>, form: Form, mut file: Value) -> Result<Reply> {
    let from = visit.instant("effective_from")?.unwrap_or(shown_at(visit)?);
    add_shown_prices(visit, &mut file, from)?;
    file["effective_from"] = json!(from);
    for setting in ["currency", "time_zone"] {
        file[setting] = json!(visit.optional(setting));
    }
    let needs_warning = from < visit.now && visit.optional("confirmed").is_none();
    let changes = CatalogFile::parse(&file.to_string())
        .and_then(|file| pricing::apply_catalog(visit.db, &file, needs_warning, visit.now))
        .map_err(|error| at_its_field(error, &form))?;
    let changes: Vec<_> = changes.iter().map(described).collect();
    if needs_warning {
        let warning = format!(
            "This is backdated. It changes the price of usage that has already happened:\n{}",
            changes.join("\n")
        );
        return Ok(Reply::Preview(
            form.confirmation(visit, "Backdate it").above(Block::Warning(warning)).into_page(),
        ));
    }
    if visit.optional("notify").is_some() && !changes.is_empty() {
        let day = period::day(local_time::date(visit.db, from)?);
        for client_id in services::clients_using(visit.db, visit.segment(2), visit.text("name"), from)? {
            queue::mail(
                visit.db,
                client_id,
                Notice::PriceChange { from: day.clone(), changes: changes.clone() },
            )?;
        }
    }
    visit.done("/admin/catalog")
}
