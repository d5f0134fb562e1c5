//! The form for a plan.

use super::editing::{Opened, billing_of, changed, text};
use super::stating::Stating;
use crate::actions::catalog::ApplyCatalog;
use crate::values::error::FieldFault;
use crate::web::prelude::*;

const TERMS: [&str; 5] = ["standalone", "kind", "flavor", "setup_fee", "increment_seconds"];
const SIZE: [&str; 9] =
    ["vcpus", "ram_gb", "gpus", "max_instances", "capacity_gb", "disk_type", "tariff", "os", "backend"];

pub fn routes() -> Vec<Route> {
    routes![form, save]
}

#[derive(Template)]
#[template(path = "admin/catalog/plan.html")]
struct PlanPage {
    opened: Opened,
}

/// The terms that only this way of billing has.
fn terms_of(billing: &str) -> &'static [&'static str] {
    match billing {
        "hourly" => &["hourly", "monthly_cap", "billed"],
        "spot" => &["monthly_cap", "billed"],
        _ => &["price", "months", "refund_unused"],
    }
}

/// The parts of a size that this kind of plan needs. The catalog checks them too, but could not show each
/// fault beside its field.
fn needed_by(kind: &str) -> Vec<&'static str> {
    let own: &[&str] = match kind {
        "vps" => &["vcpus", "ram_gb"],
        "app" => &["backend", "max_instances"],
        "storage" => &[],
        _ => return Vec::new(),
    };
    [&["capacity_gb", "disk_type", "tariff"], own].concat()
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let opened = Opened::of(visit, "plans")?;
    opened.prefill_with(visit, "billing", |entry| billing_of(entry).to_string());
    opened.prefill_or(visit, "billed", "while_running");
    for term in ["monthly_cap", "increment_seconds"] {
        opened.prefill_with(visit, term, |entry| text(&entry[term]).replace("none", ""));
    }
    if opened.is_new() {
        visit.prefill("months", 1);
    }
    opened.prefill(visit, &[&TERMS[..], &SIZE, terms_of("ahead"), terms_of("hourly")].concat());
    visit.show(PlanPage { opened })
}

#[get("/catalog/plans")]
async fn form(staff: May<'_, ApplyCatalog>) -> Reply {
    staff.run(page).await
}

#[post("/catalog/plans", data = "<form>")]
async fn save(staff: May<'_, ApplyCatalog>, form: Posted<Stating>) -> Reply {
    fn state(visit: &mut Visit<'_>, form: Stating) -> Result<Reply> {
        let opened = Opened::of(visit, "plans")?;
        let (billing, is_new_way) = (visit.typed("billing"), opened.is_new() || visit.is_changed("billing"));
        let is_missing =
            |field: &&str| visit.typed(field).is_empty() && (is_new_way || visit.is_changed(field));
        let price = terms_of(billing).iter().copied().find(|term| ["price", "hourly"].contains(term));
        let missing = price.into_iter().chain(needed_by(visit.typed("kind"))).filter(is_missing);
        let faults = Vec::from_iter(
            missing.map(|field| FieldFault { field: field.into(), refusal: Refusal::Required }),
        );
        if !faults.is_empty() {
            return Err(Error::Invalid(faults));
        }
        let mut plan = changed(visit, &[&TERMS[..], &SIZE, terms_of(billing)].concat(), "none");
        if plan.get("setup_fee").is_some_and(|fee| fee == "none") {
            plan["setup_fee"] = "0".into();
        }
        if is_new_way {
            let (key, value) = price.map_or(("spot", "true"), |price| (price, visit.typed(price)));
            plan[key] = value.into();
        }
        // The form hides the parts of other kinds, and they may still hold what was typed before the kind was chosen.
        let kind = visit.typed("kind");
        let fits =
            |part: &&str| needed_by(kind).contains(part) || kind == "vps" && ["gpus", "os"].contains(part);
        for part in SIZE.iter().filter(|part| visit.is_changed("kind") && !fits(part)) {
            plan[part] = "none".into();
        }
        form.state(visit, &opened, plan)
    }
    staff.submit(form, state, page).await
}
