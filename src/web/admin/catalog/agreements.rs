//! The form for an agreement.

use serde_json::json;

use super::stating::{changed, dated, is_stated, require_new, state};
use super::{current, lines, list_options, named_form, opened_for, text};
use crate::web::kit::*;

const PARTIES: [(&str, &str); 4] = [
    ("services", "Services, by ref"),
    ("clients", "Clients, by email"),
    ("groups", "Groups"),
    ("cities", "Cities"),
];
const AMOUNTS: [(&str, &str); 3] = [
    ("discount_percent", "Discount, in percent"),
    ("monthly_minimum", "Monthly minimum"),
    ("upfront", "Upfront fee, once"),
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
    Ok(shown(dated(visit, form)?.time("until", "Until"), "until"))
}

pub const CHANGE: FormPage = (form, |visit| {
    let known = visit.rows("agreements", |all| all)?.pairs("agreement", "agreement");
    require_new(visit, known.iter().map(|(name, _)| name))?;
    let mut agreement =
        changed(visit, &["price_list", "discount_percent", "monthly_minimum", "upfront", "until"]);
    let is_new = visit.optional("item").is_none();
    if is_new || is_stated(visit, "everyone") || PARTIES.iter().any(|(kind, _)| is_stated(visit, kind)) {
        agreement["everyone"] = visit.optional("everyone").is_some().into();
        for (kind, _) in PARTIES {
            agreement[kind] = lines(visit.text(kind)).collect();
        }
    }
    let form = form(visit)?;
    state(visit, form, json!({ "agreements": { visit.text("name"): agreement } }))
});
