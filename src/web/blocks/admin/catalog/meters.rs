//! The form for a meter: what it measures, and its price, tiers or policy.

use serde_json::{Value, json};

use super::stating::{changed, dated, require_new, state};
use super::{current, lines, named_form, names_in, opened_for, text};
use crate::domain::catalog::meters::{KINDS, PERS, TIER_MODES};
use crate::web::blocks::kit::*;

const TIERS_HINT: &str = "One to a line, such as “up to 5: 2”, and last “the rest: 1”.";
const PRICES_HINT: &str = "What the policy reads as $NAME, one to a line, such as “cpu: 0.012”.";

/// A meter's term as the catalog's file has it. A fault is shown at `field`.
pub fn term_value(term: &str, field: &str, typed: &str) -> Result<Value> {
    let pairs = |hint| {
        let split = |line| str::rsplit_once(line, ':').ok_or_else(|| Error::unreadable(field, hint));
        lines(typed).map(split).collect::<Result<Vec<_>>>()
    };
    let tier = |(bound, price): (&str, &str)| {
        let bound = bound.trim().to_lowercase();
        let up_to =
            Some(bound.trim_start_matches("up to")).filter(|_| !["the rest", "rest", ""].contains(&&*bound));
        json!({ "up_to": up_to, "price": price })
    };
    Ok(match term {
        "tiers" => pairs(TIERS_HINT)?.into_iter().map(tier).collect(),
        "prices" => pairs(PRICES_HINT)?.into_iter().collect(),
        _ => typed.into(),
    })
}

fn form(visit: &mut Visit<'_>) -> Result<Form> {
    let name = opened_for(visit);
    let meter = current(visit, "meters")?[name].take();
    let shown = |form: Form, term: &str| form.optional().value(text(&meter[term])).remembering();
    let tier = |tier: &Value| match text(&tier["up_to"]) {
        "" => format!("the rest: {}", text(&tier["price"])),
        bound => format!("up to {bound}: {}", text(&tier["price"])),
    };
    let tiers: Vec<_> = meter["tiers"].as_array().into_iter().flatten().map(tier).collect();
    let price = |name: &String| format!("{name}: {}", text(&meter["prices"][name]));
    let prices: Vec<_> = names_in(&meter["prices"]).map(price).collect();
    let policies = visit.rows("policies", |all| all)?.pairs("policy", "policy");

    let mut form = named_form(visit, "meter")
        .explained("Events name it as their type. Once it has usage, only its prices can change.");
    form = form.choice("kind", "Kind", &KINDS).value(text(&meter["kind"])).remembering();
    form = shown(form.field("unit", "Unit", Kind::Label), "unit");
    form = shown(form.field("scale", "Reported units to one priced unit", Kind::Label), "scale");
    form = shown(form.choice("per", "A gauge or switch is priced per", &PERS), "per");
    let checkpoints = vec![("day_start".into(), "Each local midnight".into())];
    form = shown(form.select("checkpoint", "A gauge is read only at", checkpoints), "checkpoint");
    form = shown(form.field("price", "Price", Kind::Label), "price");
    form = form.control("tiers", "Or tiers", Kind::Text, Control::Lines).hint(TIERS_HINT);
    form = form.optional().value(tiers.join("\n")).remembering();
    form = shown(form.choice("tier_mode", "Tier mode, if not graduated", &TIER_MODES), "tier_mode");
    form = shown(form.select("policy", "Or a policy", policies), "policy");
    form = form.control("prices", "The policy's prices", Kind::Text, Control::Lines).hint(PRICES_HINT);
    form = form.optional().value(prices.join("\n")).remembering();

    form = shown(
        form.choice("measurable", "Customers can measure it themselves", &["true", "false"]),
        "measurable",
    );

    let history = visit.listing("price_history")?.equal("_section", "meters").equal("_item", name);
    let form = form.below(visit.table("History", "No price has been stated.", history)?);
    Ok(dated(visit, form)?.checkbox("notify", "Mail the clients who use it").value("yes"))
}

pub const CHANGE: FormPage = (form, |visit| {
    let known = current(visit, "meters")?;
    require_new(visit, names_in(&known))?;
    let mut meter = changed(visit, &["kind", "unit", "per", "checkpoint", "policy"]);
    for (term, usual) in [("scale", "1"), ("tier_mode", TIER_MODES[0]), ("measurable", "false")] {
        if visit.is_changed(term) {
            meter[term] = visit.optional(term).unwrap_or(usual.into()).into();
        }
    }
    let has = |term| visit.optional(term).is_some();
    if has("tiers") && (has("price") || has("policy")) {
        return Err(Error::unreadable(
            "tiers",
            "tiers take the place of a price and a policy; clear one or the other",
        ));
    } else if !has("tiers") && !has("price") && !has("policy") {
        return Err(Error::unreadable("price", "give a price, tiers or a policy"));
    }
    for term in ["price", "tiers", "prices"].into_iter().filter(|term| has(term) && visit.is_changed(term)) {
        meter[term] = term_value(term, term, visit.text(term))?;
    }
    let form = form(visit)?;
    state(visit, form, json!({ "meters": { visit.text("name"): meter } }))
});
