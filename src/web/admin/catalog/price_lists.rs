//! The forms for a price list, and for one item's prices in it.

use chrono::NaiveTime;
use serde_json::Value;

use super::editing::{Opened, catalog_at, changed, names_in, text};
use super::meters::{add_pricing, prefill_pricing};
use super::rows::WINDOWS;
use super::sections::Section;
use super::stating::Stating;
use crate::actions::catalog::ApplyCatalog;
use crate::domain::pages::catalog;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![list_form, save_list, prices_form, save_prices]
}

#[derive(Template)]
#[template(path = "admin/catalog/price_list.html")]
struct ListPage {
    opened: Opened,
    parents: Vec<Choice>,
}

/// A cron line for the same time on every day is shown as that time.
pub fn as_time_of_day(line: &str) -> String {
    NaiveTime::parse_from_str(line, "%M %H * * *").map_or(line.into(), |time| time.format("%R").to_string())
}

fn as_cron_line(typed: &str) -> String {
    NaiveTime::parse_from_str(typed, "%R")
        .map_or(typed.into(), |time| time.format("%-M %-H * * *").to_string())
}

fn rewrite_windows(list: &mut Value, rewrite: fn(&str) -> String) {
    for window in list.get_mut("windows").and_then(Value::as_array_mut).into_iter().flatten() {
        for edge in ["start", "end"] {
            window[edge] = rewrite(text(&window[edge])).into();
        }
    }
}

fn list_page(visit: &mut Visit<'_>) -> Result<Reply> {
    let mut opened = Opened::of(visit, "price_lists")?;
    rewrite_windows(&mut opened.stated, as_time_of_day);
    rewrite_windows(&mut opened.baseline, as_time_of_day);
    opened.prefill(visit, &["overrides"]);
    WINDOWS.prefill(visit, &opened);
    let parents = opened
        .choices(&visit.ui, "price_lists")
        .into_iter()
        .filter(|list| list.value != opened.name)
        .collect();
    visit.show(ListPage { opened, parents })
}

#[get("/catalog/price_lists")]
async fn list_form(staff: May<'_, ApplyCatalog>) -> Reply {
    staff.run(list_page).await
}

#[post("/catalog/price_lists", data = "<form>")]
async fn save_list(staff: May<'_, ApplyCatalog>, form: Posted<Stating>) -> Reply {
    fn state(visit: &mut Visit<'_>, form: Stating) -> Result<Reply> {
        let opened = Opened::of(visit, "price_lists")?;
        let mut list = changed(visit, &["overrides"], "default");
        if WINDOWS.is_changed(visit) {
            list["windows"] = WINDOWS.read(&visit.ui)?;
            rewrite_windows(&mut list, as_cron_line);
        }
        form.state(visit, &opened, list)
    }
    staff.submit(form, state, list_page).await
}

#[derive(Template)]
#[template(path = "admin/catalog/choose_item.html")]
struct ChoosePage {
    lists: Vec<Choice>,
    items: Vec<Choice>,
}

#[derive(Template)]
#[template(path = "admin/catalog/list_prices.html")]
struct PricesPage {
    opened: Opened,
    policies: Vec<Choice>,
}

/// The query names the list, and the item as `section` or `section.name`.
fn open_entry(visit: &mut Visit<'_>) -> Result<Option<Opened>> {
    let [list, of] = ["name", "of"].map(|name| visit.ui.arrival.query.get(name).to_owned());
    let is_known = catalog::price_lists(visit.db)?.iter().any(|known| known.name == list);
    if of.is_empty() || !is_known {
        return Ok(None);
    }
    let (section, name) = of.split_once('.').unwrap_or((&of, ""));
    Opened::in_list(visit, Some(list), section, name)
        .map(|opened| Some(opened).filter(|opened| !opened.is_new()))
}

fn prices_page(visit: &mut Visit<'_>) -> Result<Reply> {
    let Some(opened) = open_entry(visit)? else {
        let lists = names_in(&catalog_at(visit, visit.now)?["price_lists"])
            .map(|name| Choice::new(name, name))
            .collect();
        let mut items = Vec::new();
        for item in catalog::items(visit.db, visit.now)?.into_iter().filter(|item| item.section != "billing")
        {
            let (title, of) = (
                Section::find(&item.section)?.title,
                super::sections::setting(None, &item.section, &item.name),
            );
            items.push(Choice::new(
                of,
                if item.name.is_empty() { title.into() } else { format!("{title}: {}", item.name) },
            ));
        }
        return visit.show(ChoosePage { lists, items });
    };
    let policies = if opened.section.key == "meters" { prefill_pricing(visit, &opened)? } else { Vec::new() };
    for term in opened.terms() {
        opened.prefill_with(visit, term, |entry| text(&entry[term]).replace("inherit", ""));
    }
    visit.show(PricesPage { opened, policies })
}

#[get("/catalog/list_prices")]
async fn prices_form(staff: May<'_, ApplyCatalog>) -> Reply {
    staff.run(prices_page).await
}

#[post("/catalog/list_prices", data = "<form>")]
async fn save_prices(staff: May<'_, ApplyCatalog>, form: Posted<Stating>) -> Reply {
    fn state(visit: &mut Visit<'_>, form: Stating) -> Result<Reply> {
        let opened = open_entry(visit)?.ok_or(Error::invalid("of", Refusal::Required))?;
        let is_meter = opened.section.key == "meters";
        let mut entry = changed(visit, &if is_meter { Vec::new() } else { opened.terms() }, "inherit");
        if is_meter {
            add_pricing(visit, &opened, &mut entry)?;
        }
        form.state(visit, &opened, entry)
    }
    staff.submit(form, state, prices_page).await
}
