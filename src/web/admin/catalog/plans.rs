//! The form for a plan.

use super::editing::{Opened, changed};
use super::stating::Stating;
use crate::actions::catalog::ApplyCatalog;
use crate::values::error::FieldFault;
use crate::web::prelude::*;

const TERMS: [&str; 4] = ["price", "months", "refund_unused", "kind"];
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

/// The catalog would refuse a plan without these too, but not beside each field.
fn needed_by(kind: &str) -> Vec<&'static str> {
    let own: &[&str] = match kind {
        "vps" => &["vcpus", "ram_gb", "os"],
        "app" => &["backend", "max_instances"],
        "storage" => &[],
        _ => return vec!["price"],
    };
    [&["price", "capacity_gb", "disk_type", "tariff"], own].concat()
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let opened = Opened::of(visit, "plans")?;
    opened.prefill(visit, &[&TERMS[..], &SIZE].concat());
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
        let is_missing =
            |field: &&str| visit.typed(field).is_empty() && (opened.is_new() || visit.is_changed(field));
        let missing = needed_by(visit.typed("kind")).into_iter().filter(is_missing);
        let faults = Vec::from_iter(
            missing.map(|field| FieldFault { field: field.into(), refusal: Refusal::Required }),
        );
        if !faults.is_empty() {
            return Err(Error::Invalid(faults));
        }
        let mut plan = changed(visit, &[&TERMS[..], &SIZE].concat(), "none");
        // The form hides the parts of other kinds, and they may still hold what was typed before the kind was chosen.
        let kind = visit.typed("kind");
        let fits = |part: &&str| needed_by(kind).contains(part) || (*part, kind) == ("gpus", "vps");
        for part in SIZE.iter().filter(|part| visit.is_changed("kind") && !fits(part)) {
            plan[part] = "none".into();
        }
        form.state(visit, &opened, plan)
    }
    staff.submit(form, state, page).await
}
