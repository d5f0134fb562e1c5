//! Forms for the catalog's plain items, VAT rates and the seller.

use serde_json::{Map, Value, json};

use super::stating::{dated, require_new, state};
use crate::domain::catalog::{self, seller_detail};
use crate::web::blocks::form::SHOWN;
use crate::web::blocks::kit::*;

pub const NAMED: [(&str, &str); 6] = [
    ("cities", "city"),
    ("disk_types", "disk type"),
    ("tariffs", "tariff"),
    ("gpus", "GPU"),
    ("operating_systems", "operating system"),
    ("backends", "backend"),
];
const SELLER: [&str; 8] =
    ["name", "address", "country", "vat_id", "email", "iban", "payment_days", "eu_consumer_vat"];
const PRICE: Kind = Kind::Label;

fn price_fields(visit: &mut Visit<'_>, mut form: Form, section: &str, name: &str) -> Result<Form> {
    let at = super::shown_at(visit)?;
    let prices = visit.listing("current_prices")?.equal("_section", section).equal("_item", name);
    let current = prices.page(visit.db, 0, 1000, at)?.pairs("_term", "value");
    for (term, unstated) in catalog::terms(visit.db, section)? {
        let value = current
            .iter()
            .find(|(stated, _)| *stated == term)
            .map_or(unstated.to_string(), |(_, value)| value.clone());
        let label = sentence(
            &term
                .replace('_', " ")
                .replace("gb", "GB")
                .replace("tb", "TB")
                .replace("ram", "RAM")
                .replace("vcpu", "vCPU")
                .replace("cap hours", "cap in hours, or 0 for none"),
        );
        form = match term.as_str() {
            "prorate" => {
                form.choice(&term, "Prorate monthly fees", &["false", "true"]).value(value == "true")
            }
            "refund_unused" => form
                .choice(&term, "Refund a cancelled plan's unused days", &["false", "true"])
                .value(value == "true"),
            _ => form.field(&term, &label, PRICE).value(value),
        };
        form = form.remembering();
    }
    let history = visit.listing("price_history")?.equal("_section", section).equal("_item", name);
    Ok(form.below(visit.table("History", "No price has been stated.", history)?))
}

fn form(visit: &mut Visit<'_>) -> Result<Form> {
    let (section, name) = (visit.segment(2), super::opened_for(visit));
    let countries = visit.countries()?;
    let form = match (section, NAMED.iter().find(|(named, _)| *named == section)) {
        ("vat", _) => Form::new("A VAT rate", "Save")
            .select("name", "Country", countries)
            .value(name)
            .field("percent", "Percent", PRICE),
        ("seller", _) => SELLER.iter().try_fold(Form::new("The seller", "Save"), |form, key| {
            let value = seller_detail(visit.db, key, visit.now)?.unwrap_or_default();
            let label = sentence(
                &key.replace('_', " ").replace("vat", "VAT").replace("iban", "IBAN").replace("eu ", "EU "),
            );
            let control = if *key == "address" { Control::Lines } else { Control::Input("text") };
            Ok::<_, Error>(
                form.control(key, &label, Kind::Text, control)
                    .optional()
                    .value(value)
                    .hint(match *key {
                        "country" => "A two-letter code, such as PT.",
                        "payment_days" => "From issue to the due date; 14 unless stated.",
                        "eu_consumer_vat" => {
                            "destination (unless stated), or origin for a seller under the EU's threshold."
                        }
                        _ => "",
                    })
                    .remembering(),
            )
        })?,
        ("vps" | "app" | "billing", _) => price_fields(
            visit,
            Form::new(
                if section == "billing" {
                    "Proration and refunds".into()
                } else {
                    format!("{} prices", section.to_uppercase())
                },
                "Save",
            ),
            section,
            "",
        )?,
        (_, Some((_, noun))) => {
            let mut form = super::named_form(visit, noun);
            if section == "cities" {
                let known =
                    visit.rows("catalog_items", |all| all.equal("_section", section).equal("_name", name))?;
                form = form.select("country", "Country", countries).value(known.text(0, "_country"));
            }
            price_fields(visit, form, section, name)?
        }
        _ => return Err(not_found()),
    };
    let form = dated(visit, form)?;
    Ok(if matches!(section, "vat" | "seller") {
        form
    } else {
        form.checkbox("notify", "Mail the clients who use it").value("yes")
    })
}

fn file(visit: &Visit<'_>, form: &Form) -> Value {
    let (section, name) = (visit.segment(2), visit.text("name"));
    let is_term = |field: &str| {
        !["effective_from", "notify", "currency", "time_zone", "item"].contains(&field)
            && (field != "name" || section == "seller")
            && !field.starts_with(SHOWN)
    };
    let stated =
        form.fields.iter().map(|field| &field.name).filter(|field| is_term(field) && visit.is_changed(field));
    let terms: Map<_, _> =
        stated.filter_map(|field| Some((field.clone(), json!(visit.optional(field)?)))).collect();
    match section {
        "billing" => json!(terms),
        "vat" => json!({ section: { name: terms["percent"] } }),
        "vps" | "app" | "seller" => json!({ section: terms }),
        _ => json!({ section: { name: terms } }),
    }
}

pub const CHANGE: FormPage = (form, |visit| {
    let (form, section) = (form(visit)?, visit.segment(2));
    let known = visit.rows("catalog_items", |all| all.equal("_section", section))?.pairs("_name", "_name");
    require_new(visit, known.iter().map(|(name, _)| name))?;
    if let Some(key) = SELLER.iter().find(|key| visit.optional(key).is_none() && visit.is_changed(key)) {
        return Err(Error::unreadable(key, "it can be changed, but not removed"));
    }
    let file = file(visit, &form);
    state(visit, form, file)
});
