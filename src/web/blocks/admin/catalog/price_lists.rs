//! Forms for a price list, and for one price in it.

use serde_json::json;

use super::meters::term_value;
use super::stating::{changed, dated, require_new, state};
use super::{current, lines, list_options, named_form, names_in, opened_for, text};
use crate::domain::catalog;
use crate::web::blocks::kit::*;
use crate::web::blocks::table::query_string;

const WINDOWS_HINT: &str =
    "Cron lines in local time, one pair to a line, such as “0 2 * * Tue to 0 2 * * Wed”.";

fn list_form(visit: &mut Visit<'_>) -> Result<Form> {
    let name = opened_for(visit);
    let list = current(visit, "price_lists")?[name].take();
    let windows = list["windows"].as_array().into_iter().flatten();
    let windows: Vec<_> =
        windows.map(|pair| format!("{} to {}", text(&pair["start"]), text(&pair["end"]))).collect();
    let mut parents = list_options(visit)?;
    parents.retain(|(parent, _)| parent != name);

    let mut form =
        named_form(visit, "price list").explained("It prices the services that an agreement gives it to.");
    form = form.select("overrides", "What it does not state comes from", parents);
    form = form.value(text(&list["overrides"])).remembering();
    form = form.control("windows", "It holds only in these windows", Kind::Text, Control::Lines);
    form = form.hint(WINDOWS_HINT).optional().value(windows.join("\n")).remembering();
    if !name.is_empty() {
        let address = format!("/admin/catalog/list_prices{}", query_string([("name", name)]));
        let prices = visit.listing("price_history")?.equal("_list", name);
        form = form.above(Block::Actions(vec![link("State a price in it", address)]));
        form = form.below(visit.table("Its prices", "None yet.", prices)?);
    }
    dated(visit, form)
}

pub const LIST: FormPage = (list_form, |visit| {
    let known = current(visit, "price_lists")?;
    require_new(visit, names_in(&known))?;
    let mut list = changed(visit, &["overrides"]);
    if visit.is_changed("windows") {
        let window = |line: &str| match line.split_once(" to ") {
            Some((start, end)) => Ok(json!({ "start": start, "end": end })),
            None => Err(Error::unreadable("windows", WINDOWS_HINT)),
        };
        list["windows"] = lines(visit.text("windows")).map(window).collect::<Result<_>>()?;
    }
    let form = list_form(visit)?;
    state(visit, form, json!({ "price_lists": { visit.text("name"): list } }))
});

/// Each option's value is `section term item`, since only an item's name can hold a space.
fn price_form(visit: &mut Visit<'_>) -> Result<Form> {
    let items = visit.rows("catalog_items", |all| all.filter("_section", "<>", "billing"))?;
    let mut options = Vec::new();
    for (row, (section, name)) in items.pairs("_section", "_name").into_iter().enumerate() {
        for (term, _) in catalog::terms(visit.db, &section)?.into_iter().filter(|(term, _)| term != "credits")
        {
            let term = term.replace('$', "prices");
            let label = format!("{}: {}", items.text(row, "item"), term.replace('_', " "));
            options.push((format!("{section} {term} {name}").trim_end().to_owned(), label));
        }
    }
    let form =
        Form::new(format!("A price in {}", opened_for(visit)), "Save").select("term", "Price", options);
    let form = form.control("value", "Value", Kind::Text, Control::Lines);
    dated(
        visit,
        form.hint("“inherit” takes it back. Tiers and a policy's prices are written as on a meter's form."),
    )
}

pub const PRICE: FormPage = (price_form, |visit| {
    let mut parts = visit.text("term").splitn(3, ' ');
    let (section, term) = parts.next().zip(parts.next()).ok_or_else(not_found)?;
    let stated = match (term, visit.text("value")) {
        ("tiers", "inherit") => json!({ "price": "inherit", "policy": "inherit" }),
        (term, typed) => json!({ term: term_value(term, "value", typed)? }),
    };
    let entry = parts.next().map_or(stated.clone(), |item| json!({ item: stated }));
    let form = price_form(visit)?;
    state(visit, form, json!({ "price_lists": { opened_for(visit): { section: entry } } }))
});
