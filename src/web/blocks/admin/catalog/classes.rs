//! The form for a service class.

use serde_json::{Value, json};

use super::stating::{dated, require_new, state};
use super::{current, lines, list_options, named_form, names_in, opened_for, text};
use crate::web::blocks::kit::*;

/// Each term's label, and its value when left empty.
const NUMBERS: [(&str, &str, &str); 10] = [
    ("monthly", "Price a month", "0"),
    ("availability_percent", "Availability promised, in percent", "0"),
    ("bandwidth_mbps", "Bandwidth promised, in Mbit/s", "0"),
    ("delay_ms", "Most delay, in ms", "0"),
    ("loss_percent", "Most loss, in percent", "0"),
    ("quality_credit_percent", "Credit for missing one of those three, in percent", "0"),
    ("floor_percent", "Floor in an idle city, in percent of the price", "100"),
    ("busy_floor_percent", "Floor in a full city", "100"),
    ("rounds", "Rounds, if not 3", "3"),
    ("quote_hours", "Hours that a quote lasts, if not 24", "24"),
];
const CREDITS_HINT: &str = "One step to a line. “below 99.9: 10” gives 10% back under 99.9% of availability.";

fn form(visit: &mut Visit<'_>) -> Result<Form> {
    let class = current(visit, "service_classes")?[opened_for(visit)].take();
    let shown = |form: Form, term: &str| form.optional().value(text(&class[term])).remembering();
    let mut form = named_form(visit, "service class").explained("Clients never see its floors.");
    for (term, label, _) in NUMBERS {
        form = shown(form.field(term, label, Kind::Label), term);
    }
    let step = |step: &Value| format!("below {}: {}", text(&step["below"]), text(&step["percent"]));
    let steps: Vec<_> = class["credits"].as_array().into_iter().flatten().map(step).collect();
    form = form.control("credits", "Credits for downtime", Kind::Text, Control::Lines).hint(CREDITS_HINT);
    form = form.optional().value(steps.join("\n")).remembering();
    form = shown(form.select("price_list", "Its other prices come from", list_options(visit)?), "price_list");
    dated(visit, form)
}

pub const CHANGE: FormPage = (form, |visit| {
    let known = current(visit, "service_classes")?;
    require_new(visit, names_in(&known))?;
    let terms = NUMBERS.iter().map(|(term, _, usual)| (*term, *usual)).chain([("price_list", "none")]);
    let stated = terms.filter(|(term, _)| visit.is_changed(term));
    let mut class: Value =
        stated.map(|(term, usual)| (term, visit.optional(term).unwrap_or(usual.into()))).collect();
    if visit.is_changed("credits") {
        let step = |line: &str| match line.to_lowercase().trim_start_matches("below").split_once(':') {
            Some((below, percent)) => Ok(json!({ "below": below, "percent": percent })),
            None => Err(Error::unreadable("credits", CREDITS_HINT)),
        };
        let typed = visit.optional("credits").unwrap_or("0: 0".into());
        class["credits"] = lines(&typed).map(step).collect::<Result<_>>()?;
    }
    let form = form(visit)?;
    state(visit, form, json!({ "service_classes": { visit.text("name"): class } }))
});
