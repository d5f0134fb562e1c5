//! The form for a promotion.

use super::editing::{Opened, changed, lines, one_to_a_line, text};
use super::stating::Stating;
use crate::actions::catalog::ApplyCatalog;
use crate::web::prelude::*;

const TERMS: [&str; 6] = ["credit", "credit_months", "discount_percent", "months", "max_uses", "until"];

pub fn routes() -> Vec<Route> {
    routes![form, save]
}

#[derive(Template)]
#[template(path = "admin/catalog/promotion.html")]
struct PromotionPage {
    opened: Opened,
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let opened = Opened::of(visit, "promotions")?;
    opened.prefill(visit, &TERMS);
    opened.prefill_with(visit, "plans", |entry| one_to_a_line(&entry["plans"]));
    opened.prefill_with(visit, "new_clients_only", |entry| {
        (text(&entry["new_clients_only"]) == "true").to_string()
    });
    visit.show(PromotionPage { opened })
}

#[get("/catalog/promotions")]
async fn form(staff: May<'_, ApplyCatalog>) -> Reply {
    staff.run(page).await
}

#[post("/catalog/promotions", data = "<form>")]
async fn save(staff: May<'_, ApplyCatalog>, form: Posted<Stating>) -> Reply {
    fn state(visit: &mut Visit<'_>, form: Stating) -> Result<Reply> {
        let opened = Opened::of(visit, "promotions")?;
        let mut promotion = changed(visit, &[&TERMS[..], &["new_clients_only"]].concat(), "none");
        if visit.is_changed("plans") {
            promotion["plans"] = lines(visit.typed("plans")).collect();
        }
        form.state(visit, &opened, promotion)
    }
    staff.submit(form, state, page).await
}
