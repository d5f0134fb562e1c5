//! The form for a meter: what it measures, and its price, tiers or policy.

use serde_json::Value;

use super::editing::{Opened, changed, text};
use super::rows::{POLICY_PRICES, TIERS};
use super::stating::Stating;
use crate::actions::catalog::ApplyCatalog;
use crate::domain::pages::catalog;
use crate::web::prelude::*;

const SHAPE: [&str; 4] = ["kind", "unit", "per", "checkpoint"];

pub fn routes() -> Vec<Route> {
    routes![form, save]
}

#[derive(Template)]
#[template(path = "admin/catalog/meter.html")]
struct MeterPage {
    opened: Opened,
    policies: Vec<Choice>,
}

/// Shows how a meter is priced, and gives the policies that it could have.
pub fn prefill_pricing(visit: &mut Visit<'_>, opened: &Opened) -> Result<Vec<Choice>> {
    let way = |entry: &Value| match ["tiers", "policy", "price"]
        .into_iter()
        .find(|way| !entry[way].is_null() && entry[way] != "none")
    {
        Some(way) if entry[way] != "inherit" => way.into(),
        _ if opened.list.is_some() => "inherit".into(),
        _ => "price".into(),
    };
    opened.prefill_with(visit, "priced_by", way);
    opened.prefill_or(visit, "tier_mode", "graduated");
    opened.prefill_with(visit, "price", |entry| text(&entry["price"]).replace("inherit", ""));
    opened.prefill(visit, &["policy"]);
    TIERS.prefill(visit, opened);
    POLICY_PRICES.prefill(visit, opened);
    Ok(catalog::policies(visit.db, visit.now)?
        .into_iter()
        .map(|policy| Choice::new(&policy.name, &policy.name))
        .collect())
}

/// Adds to a meter's entry what was changed about its pricing.
pub fn add_pricing(visit: &Visit<'_>, opened: &Opened, meter: &mut Value) -> Result<()> {
    let is_new_way = opened.is_new() || visit.is_changed("priced_by");
    let required = |field| {
        Some(visit.typed(field))
            .filter(|typed| !typed.is_empty())
            .ok_or(Error::invalid(field, Refusal::Required))
    };
    match visit.typed("priced_by") {
        "price" if is_new_way || visit.is_changed("price") => {
            meter["price"] = required("price")?.into();
            if is_new_way && !opened.is_new() {
                meter["policy"] = "none".into();
            }
        }
        "tiers" if is_new_way || TIERS.is_changed(visit) => match TIERS.read(&visit.ui)? {
            Value::Array(tiers) if tiers.is_empty() => {
                return Err(Error::invalid(&TIERS.field(0, "price"), Refusal::Required));
            }
            tiers => meter["tiers"] = tiers,
        },
        "policy" if is_new_way || visit.is_changed("policy") => meter["policy"] = required("policy")?.into(),
        "inherit" if is_new_way => (meter["price"], meter["policy"]) = ("inherit".into(), "inherit".into()),
        "" if opened.is_new() => return Err(Error::invalid("priced_by", Refusal::Required)),
        _ => {}
    }
    if visit.is_changed("tier_mode") {
        meter["tier_mode"] = visit.typed("tier_mode").into();
    }
    // A price list can change what a policy reads, and keep the policy.
    if POLICY_PRICES.is_changed(visit) {
        meter["prices"] =
            POLICY_PRICES.filled(&visit.ui)?.into_iter().map(|[name, price]| (name, price)).collect();
    }
    Ok(())
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let opened = Opened::of(visit, "meters")?;
    if opened.is_new() {
        visit.prefill("kind", "counter");
    }
    opened.prefill(visit, &SHAPE);
    opened.prefill(visit, &["aggregate"]);
    opened.prefill_or(visit, "scale", "1");
    opened.prefill_or(visit, "measurable", "false");
    let policies = prefill_pricing(visit, &opened)?;
    visit.show(MeterPage { opened, policies })
}

#[get("/catalog/meters")]
async fn form(staff: May<'_, ApplyCatalog>) -> Reply {
    staff.run(page).await
}

#[post("/catalog/meters", data = "<form>")]
async fn save(staff: May<'_, ApplyCatalog>, form: Posted<Stating>) -> Reply {
    fn state(visit: &mut Visit<'_>, form: Stating) -> Result<Reply> {
        let opened = Opened::of(visit, "meters")?;
        let mut meter = changed(visit, &[&SHAPE[..], &["scale", "measurable"]].concat(), "none");
        if meter.get("scale").is_some_and(|scale| scale == "none") {
            meter["scale"] = "1".into();
        }
        if visit.typed("kind") == "sample" && visit.is_changed("aggregate") {
            meter["aggregate"] = visit.typed("aggregate").into();
        }
        add_pricing(visit, &opened, &mut meter)?;
        form.state(visit, &opened, meter)
    }
    staff.submit(form, state, page).await
}
