//! The form for a service class, which pages call a service level.

use serde_json::json;

use super::editing::Opened;
use super::items::{changed_prices, prefill_prices};
use super::rows::CREDITS;
use super::stating::Stating;
use crate::actions::catalog::ApplyCatalog;
use crate::web::prelude::*;

const TERMS: [&str; 11] = [
    "monthly",
    "price_list",
    "availability_percent",
    "bandwidth_mbps",
    "delay_ms",
    "loss_percent",
    "quality_credit_percent",
    "floor_percent",
    "busy_floor_percent",
    "rounds",
    "quote_hours",
];

pub fn routes() -> Vec<Route> {
    routes![form, save]
}

#[derive(Template)]
#[template(path = "admin/catalog/class.html")]
struct ClassPage {
    opened: Opened,
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let opened = Opened::of(visit, "service_classes")?;
    opened.prefill_or(visit, "price_list", "none");
    prefill_prices(visit, &opened)?;
    CREDITS.prefill(visit, &opened);
    visit.show(ClassPage { opened })
}

#[get("/catalog/service_classes")]
async fn form(staff: May<'_, ApplyCatalog>) -> Reply {
    staff.run(page).await
}

#[post("/catalog/service_classes", data = "<form>")]
async fn save(staff: May<'_, ApplyCatalog>, form: Posted<Stating>) -> Reply {
    fn state(visit: &mut Visit<'_>, form: Stating) -> Result<Reply> {
        let opened = Opened::of(visit, "service_classes")?;
        let mut class = changed_prices(visit, &opened, &TERMS)?;
        if CREDITS.is_changed(visit) {
            // A file says that there are none with one step that credits nothing.
            let has_none = CREDITS.filled(&visit.ui)?.is_empty();
            class["credits"] =
                if has_none { json!([{ "below": "0", "percent": "0" }]) } else { CREDITS.read(&visit.ui)? };
        }
        form.state(visit, &opened, class)
    }
    staff.submit(form, state, page).await
}
