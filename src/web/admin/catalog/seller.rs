//! The form for the seller.

use super::editing::{Opened, changed, text};
use super::stating::Stating;
use crate::actions::catalog::ApplyCatalog;
use crate::web::prelude::*;

const DETAILS: [&str; 6] = ["name", "street", "country", "vat_id", "email", "iban"];
const REMOVABLE: [&str; 8] =
    ["postcode", "city", "contact", "phone", "footer", "bic", "peppol_id", "creditor_id"];
/// Each setting, with the value that holds while it is not stated.
const SETTINGS: [(&str, &str); 3] =
    [("payment_days", "14"), ("debit_notice_days", "14"), ("eu_consumer_vat", "destination")];

pub fn routes() -> Vec<Route> {
    routes![seller_form, save_seller]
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
        opened.prefill_or(visit, key, usual);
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
