//! The form for an agreement.

use serde_json::Value;

use super::editing::{Opened, changed, lines, one_to_a_line};
use super::stating::Stating;
use crate::actions::catalog::ApplyCatalog;
use crate::web::prelude::*;

const PARTIES: [&str; 4] = ["clients", "groups", "services", "cities"];
const TERMS: [&str; 9] = [
    "price_list",
    "discount_percent",
    "monthly_minimum",
    "upfront",
    "monthly_grant",
    "grant_months",
    "service_class",
    "class_price",
    "until",
];

pub fn routes() -> Vec<Route> {
    routes![form, save]
}

#[derive(Template)]
#[template(path = "admin/catalog/agreement.html")]
struct AgreementPage {
    opened: Opened,
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let opened = Opened::of(visit, "agreements")?;
    opened.prefill(visit, &TERMS);
    opened.prefill_or(visit, "everyone", "false");
    for kind in PARTIES {
        opened.prefill_with(visit, kind, |entry| one_to_a_line(&entry[kind]));
    }
    opened.prefill_with(visit, "service_classes", |entry| match &entry["service_classes"] {
        Value::Array(allowed) if allowed.is_empty() => "none".into(),
        allowed => one_to_a_line(allowed),
    });
    visit.show(AgreementPage { opened })
}

#[get("/catalog/agreements")]
async fn form(staff: May<'_, ApplyCatalog>) -> Reply {
    staff.run(page).await
}

#[post("/catalog/agreements", data = "<form>")]
async fn save(staff: May<'_, ApplyCatalog>, form: Posted<Stating>) -> Reply {
    fn state(visit: &mut Visit<'_>, form: Stating) -> Result<Reply> {
        let opened = Opened::of(visit, "agreements")?;
        let mut agreement = changed(visit, &TERMS, "none");
        if visit.is_changed("service_classes") {
            let typed =
                Some(visit.typed("service_classes")).filter(|typed| !typed.is_empty()).unwrap_or("any");
            agreement["service_classes"] = lines(typed).filter(|name| *name != "none").collect();
        }
        if opened.is_new()
            || visit.is_changed("everyone")
            || PARTIES.iter().any(|kind| visit.is_changed(kind))
        {
            agreement["everyone"] = (visit.typed("everyone") == "true").into();
            for kind in PARTIES {
                agreement[kind] = lines(visit.typed(kind)).collect();
            }
        }
        form.state(visit, &opened, agreement)
    }
    staff.submit(form, state, page).await
}
