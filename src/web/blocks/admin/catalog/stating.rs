//! What the catalog's forms share: their date, the warning on backdating, and telling clients.

use serde_json::{Value, json};

use super::{current, item_start, opened_for, shown_at};
use crate::actions::catalog::ApplyCatalog;
use crate::db::local_time;
use crate::domain::catalog::{CatalogFile, Change, export, installation};
use crate::values::clock::Instant;
use crate::values::period;
use crate::web::blocks::kit::*;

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

/// The fields that were changed. One that was emptied says `none`.
///
/// What is left as it was shown is not restated, or it would undo a change that is already scheduled.
pub fn changed(visit: &Visit<'_>, fields: &[&str]) -> Value {
    let stated = fields.iter().filter(|field| visit.is_changed(field));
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
    let applied = CatalogFile::parse(&file.to_string()).and_then(|file| {
        let apply = ApplyCatalog { file, notify: visit.is_ticked("notify") };
        if needs_warning { visit.preview(apply) } else { visit.perform(apply) }
    });
    let changes = Vec::from_iter(
        applied.map_err(|error| at_its_field(error, &form))?.changes.iter().map(Change::in_words),
    );
    if needs_warning {
        let warning = format!(
            "This is backdated. It changes the price of usage that has already happened:\n{}",
            changes.join("\n")
        );
        return Ok(Reply::Page(
            form.confirmation(visit, "Backdate it").above(Block::Warning(warning)).into_page(),
        ));
    }
    visit.done("/admin/catalog")
}
