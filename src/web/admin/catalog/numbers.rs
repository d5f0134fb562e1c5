//! The form for the patterns that number invoices and credit notes.

use super::editing::{Opened, changed};
use super::stating::Stating;
use crate::actions::catalog::ApplyCatalog;
use crate::domain::catalog::USUAL_PATTERNS;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![numbers_form, save_numbers]
}

#[derive(Template)]
#[template(path = "admin/catalog/numbers.html")]
struct NumbersPage {
    opened: Opened,
}

fn numbers_page(visit: &mut Visit<'_>) -> Result<Reply> {
    let opened = Opened::of(visit, "numbers")?;
    for (kind, usual) in USUAL_PATTERNS {
        opened.prefill_or(visit, kind, usual);
    }
    visit.show(NumbersPage { opened })
}

#[get("/catalog/numbers")]
async fn numbers_form(staff: May<'_, ApplyCatalog>) -> Reply {
    staff.run(numbers_page).await
}

#[post("/catalog/numbers", data = "<form>")]
async fn save_numbers(staff: May<'_, ApplyCatalog>, form: Posted<Stating>) -> Reply {
    fn state(visit: &mut Visit<'_>, form: Stating) -> Result<Reply> {
        let opened = Opened::of(visit, "numbers")?;
        let patterns = changed(visit, &USUAL_PATTERNS.map(|(kind, _)| kind), "");
        form.state(visit, &opened, patterns)
    }
    staff.submit(form, state, numbers_page).await
}
