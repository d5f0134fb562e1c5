//! The form for an agreement.

use serde_json::json;

use super::stating::{changed, dated, require_new, state};
use super::{current, lines, list_options, named_form, opened_for, text};
use crate::web::blocks::kit::*;

const PARTIES: [(&str, &str); 4] = [
    ("services", "Services, by ref"),
    ("clients", "Clients, by email"),
    ("groups", "Groups"),
    ("cities", "Cities"),
];
const AMOUNTS: [(&str, &str); 5] = [
    ("discount_percent", "Discount, in percent"),
    ("monthly_minimum", "Monthly minimum"),
    ("upfront", "Upfront fee, once"),
    ("monthly_grant", "Credit granted each month"),
    ("grant_months", "Months until a grant lapses"),
];

fn form(visit: &mut Visit<'_>) -> Result<Form> {
    let agreement = current(visit, "agreements")?[opened_for(visit)].take();
    let shown = |form: Form, term: &str| form.optional().value(text(&agreement[term])).remembering();
    let mut form = named_form(visit, "agreement").explained(
        "Each term comes from the most specific agreement that states it. Name parties one to a line.",
    );
    for (kind, label) in PARTIES {
        let names: Vec<_> = agreement[kind].as_array().into_iter().flatten().map(text).collect();
        form = form
            .control(kind, label, Kind::Text, Control::Lines)
            .optional()
            .value(names.join("\n"))
            .remembering();
    }
    let covers_everyone = if agreement["everyone"].is_null() { "" } else { "yes" };
    form = form.checkbox("everyone", "Or everyone").value(covers_everyone).remembering();
    form = shown(form.select("price_list", "Price list", list_options(visit)?), "price_list");
    for (term, label) in AMOUNTS {
        form = shown(form.field(term, label, Kind::Label), term);
    }
    let classes =
        visit.rows("catalog_items", |all| all.equal("_section", "service_classes"))?.pairs("_name", "_name");
    if !classes.is_empty() {
        form = shown(form.select("service_class", "Service class", classes), "service_class");
        form = shown(
            form.field("class_price", "Its price a month, if not the listed one", Kind::Label),
            "class_price",
        );
        let allowed =
            agreement["service_classes"].as_array().map(|names| names.iter().map(text).collect::<Vec<_>>());
        let allowed = allowed.map(|names| if names.is_empty() { "none".into() } else { names.join("\n") });
        form = form.control("service_classes", "Classes that may be asked for", Kind::Text, Control::Lines);
        form = form
            .hint("Empty for any, or “none”.")
            .optional()
            .value(allowed.unwrap_or_default())
            .remembering();
    }
    Ok(shown(dated(visit, form)?.time("until", "Until"), "until"))
}

pub const CHANGE: FormPage = (form, |visit| {
    let name = visit.text("name");
    let known = visit.rows("agreements", |all| all.search(name))?.pairs("agreement", "agreement");
    require_new(visit, known.iter().map(|(name, _)| name))?;
    let terms =
        [&AMOUNTS.map(|(term, _)| term)[..], &["price_list", "service_class", "class_price", "until"]]
            .concat();
    let mut agreement = changed(visit, &terms);
    if visit.is_changed("service_classes") {
        let typed = visit.optional("service_classes").unwrap_or("any".into());
        agreement["service_classes"] = lines(&typed).filter(|name| *name != "none").collect();
    }
    let is_new = visit.optional("item").is_none();
    if is_new || visit.is_changed("everyone") || PARTIES.iter().any(|(kind, _)| visit.is_changed(kind)) {
        agreement["everyone"] = visit.optional("everyone").is_some().into();
        for (kind, _) in PARTIES {
            agreement[kind] = lines(visit.text(kind)).collect();
        }
    }
    let form = form(visit)?;
    state(visit, form, json!({ "agreements": { visit.text("name"): agreement } }))
});
