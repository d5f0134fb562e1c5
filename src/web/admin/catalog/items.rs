//! The form for an item that is only a name and some prices, and for a section that has prices but no items.

use serde_json::Value;

use super::editing::{Opened, changed};
use super::stating::Stating;
use crate::actions::catalog::ApplyCatalog;
use crate::domain::catalog;
use crate::web::prelude::*;

const SECTIONS: [&str; 11] = [
    "cities",
    "disk_types",
    "tariffs",
    "traffic_pools",
    "addons",
    "gpus",
    "operating_systems",
    "backends",
    "vps",
    "app",
    "billing",
];

pub fn routes() -> Vec<Route> {
    routes![form, save]
}

#[derive(Template)]
#[template(path = "admin/catalog/item.html")]
struct ItemPage {
    opened: Opened,
    countries: Vec<Choice>,
}

fn open(visit: &mut Visit<'_>, section: &str) -> Result<Opened> {
    if SECTIONS.contains(&section) { Opened::of(visit, section) } else { Err(refusal!(NotFound)) }
}

/// How a form shows a term that nothing states.
fn when_unstated(opened: &Opened, term: &str, value: Decimal) -> String {
    match term {
        _ if opened.section.key == "billing" => "false".into(),
        "counts" => "both".into(),
        "pool" | "accrual_hours" => "none".into(),
        _ => value.to_string(),
    }
}

/// Shows each price, or what it is while nothing states it.
pub fn prefill_prices(visit: &mut Visit<'_>, opened: &Opened) -> Result<()> {
    for (term, unstated) in catalog::terms(visit.db, opened.section.key)? {
        let unstated = when_unstated(opened, &term, unstated);
        opened.prefill_with(visit, &term, |entry| match entry[&term].as_str().unwrap_or(&unstated) {
            "none" if term == "accrual_hours" => String::new(),
            shown => shown.into(),
        });
    }
    Ok(())
}

/// The prices that were changed. One that was cleared goes back to what it is while nothing states it.
pub fn changed_prices(visit: &mut Visit<'_>, opened: &Opened, terms: &[&str]) -> Result<Value> {
    let mut entry = changed(visit, terms, "");
    for (term, unstated) in catalog::terms(visit.db, opened.section.key)? {
        if entry.get(&term).is_some_and(|typed| typed == "") {
            entry[&term] = when_unstated(opened, &term, unstated).into();
        }
    }
    Ok(entry)
}

fn page(visit: &mut Visit<'_>, section: Text) -> Result<Reply> {
    let opened = open(visit, &section)?;
    prefill_prices(visit, &opened)?;
    opened.prefill(visit, &["country"]);
    let countries = visit.countries()?;
    visit.show(ItemPage { opened, countries })
}

#[get("/catalog/<section>")]
async fn form(staff: May<'_, ApplyCatalog>, section: Text) -> Reply {
    staff.run_on(section, page).await
}

#[post("/catalog/<section>", data = "<form>")]
async fn save(staff: May<'_, ApplyCatalog>, section: Text, form: Posted<Stating>) -> Reply {
    fn state(visit: &mut Visit<'_>, section: Text, form: Stating) -> Result<Reply> {
        let opened = open(visit, &section)?;
        if opened.section.key == "cities" && opened.is_new() && visit.typed("country").is_empty() {
            return Err(Error::invalid("country", Refusal::Required));
        }
        let entry = changed_prices(visit, &opened, &[opened.terms(), vec!["country"]].concat())?;
        form.state(visit, &opened, entry)
    }
    staff.submit_on(section, form, state, page).await
}
