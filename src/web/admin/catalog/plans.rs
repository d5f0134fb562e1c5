//! The form for a plan.

use super::editing::{Opened, changed};
use super::stating::Stating;
use crate::actions::catalog::ApplyCatalog;
use crate::web::prelude::*;

const TERMS: [&str; 13] = [
    "price",
    "months",
    "refund_unused",
    "kind",
    "vcpus",
    "ram_gb",
    "gpus",
    "max_instances",
    "capacity_gb",
    "disk_type",
    "tariff",
    "os",
    "backend",
];

pub fn routes() -> Vec<Route> {
    routes![form, save]
}

#[derive(Template)]
#[template(path = "admin/catalog/plan.html")]
struct PlanPage {
    opened: Opened,
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let opened = Opened::of(visit, "plans")?;
    opened.prefill(visit, &TERMS);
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
        if visit.typed("price").is_empty() && (opened.is_new() || visit.is_changed("price")) {
            return Err(Error::invalid("price", Refusal::Required));
        }
        let plan = changed(visit, &TERMS, "none");
        form.state(visit, &opened, plan)
    }
    staff.submit(form, state, page).await
}
