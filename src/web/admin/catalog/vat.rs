//! The form for a country's VAT rate.

use serde_json::json;

use super::editing::{Opened, text};
use super::stating::Stating;
use crate::actions::catalog::ApplyCatalog;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![vat_form, save_vat]
}

#[derive(Template)]
#[template(path = "admin/catalog/vat.html")]
struct VatPage {
    opened: Opened,
    countries: Vec<Choice>,
}

#[derive(FromForm)]
struct Rate {
    #[field(name = "name")]
    country: Text,
    percent: Text,
}

fn vat_page(visit: &mut Visit<'_>) -> Result<Reply> {
    let opened = Opened::of(visit, "vat")?;
    visit.prefill("percent", text(&opened.stated));
    let countries = visit.countries()?;
    visit.show(VatPage { opened, countries })
}

#[get("/catalog/vat")]
async fn vat_form(staff: May<'_, ApplyCatalog>) -> Reply {
    staff.run(vat_page).await
}

#[post("/catalog/vat", data = "<form>")]
async fn save_vat(staff: May<'_, ApplyCatalog>, form: Posted<Stating>) -> Reply {
    fn state(visit: &mut Visit<'_>, form: Stating) -> Result<Reply> {
        let (opened, Rate { country, percent }) = (Opened::of(visit, "vat")?, visit.ui.form.values.read()?);
        let (subject, percent) =
            (opened.section.entry_title(&visit.ui, &country), visit.number("percent", &percent)?.0);
        form.apply(visit, &opened, subject, None, json!({ "vat": { &*country: percent.to_string() } }))
    }
    staff.submit(form, state, vat_page).await
}
