//! The forms for the seller, for numbers and for a VAT rate.

use serde_json::json;

use super::editing::{Opened, changed, text};
use super::stating::Stating;
use crate::actions::catalog::ApplyCatalog;
use crate::domain::catalog::USUAL_PATTERNS;
use crate::web::prelude::*;

const DETAILS: [&str; 6] = ["name", "street", "country", "vat_id", "email", "iban"];
const REMOVABLE: [&str; 8] =
    ["postcode", "city", "contact", "phone", "footer", "bic", "peppol_id", "creditor_id"];
/// Each with what holds while it is not stated.
const SETTINGS: [(&str, &str); 3] =
    [("payment_days", "14"), ("debit_notice_days", "14"), ("eu_consumer_vat", "destination")];

pub fn routes() -> Vec<Route> {
    routes![seller_form, save_seller, numbers_form, save_numbers, vat_form, save_vat]
}

#[derive(Template)]
#[template(path = "admin/catalog/seller.html")]
struct SellerPage {
    opened: Opened,
    countries: Vec<Choice>,
}

fn seller_page(visit: &mut Visit<'_>) -> Result<Reply> {
    let opened = Opened::of(visit, "seller")?;
    for key in DETAILS.into_iter().chain(REMOVABLE) {
        // An address that is free text shows in the street's field.
        let other = if key == "street" { "address" } else { key };
        opened.prefill_with(visit, key, |seller| seller[key].as_str().unwrap_or(text(&seller[other])).into());
    }
    for (key, usual) in SETTINGS {
        opened.prefill_with(visit, key, |seller| seller[key].as_str().unwrap_or(usual).into());
    }
    let countries = visit.countries()?;
    visit.show(SellerPage { opened, countries })
}

#[get("/catalog/seller")]
async fn seller_form(staff: May<'_, ApplyCatalog>) -> Reply {
    staff.run(seller_page).await
}

#[post("/catalog/seller", data = "<form>")]
async fn save_seller(staff: May<'_, ApplyCatalog>, form: Posted<Stating>) -> Reply {
    fn state(visit: &mut Visit<'_>, form: Stating) -> Result<Reply> {
        let (opened, keys) =
            (Opened::of(visit, "seller")?, [&DETAILS[..], &SETTINGS.map(|(key, _)| key)].concat());
        if let Some(key) = keys.iter().find(|key| visit.typed(key).is_empty() && visit.is_changed(key)) {
            return Err(Error::unreadable(key, "it can be changed, but not removed"));
        }
        let seller = changed(visit, &[&keys[..], &REMOVABLE].concat(), "none");
        form.state(visit, &opened, seller)
    }
    staff.submit(form, state, seller_page).await
}

#[derive(Template)]
#[template(path = "admin/catalog/numbers.html")]
struct NumbersPage {
    opened: Opened,
}

fn numbers_page(visit: &mut Visit<'_>) -> Result<Reply> {
    let opened = Opened::of(visit, "numbers")?;
    for (kind, usual) in USUAL_PATTERNS {
        opened.prefill_with(visit, kind, |numbers| numbers[kind].as_str().unwrap_or(usual).into());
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
