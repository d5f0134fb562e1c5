//! Forms for the catalog. Each builds a small catalog file, and applies it as the command line would.

use serde_json::{Map, Value, json};

use crate::catalog::{self, CatalogFile, Change, installation, seller_detail};
use crate::clock::Instant;
use crate::db::{local_time, queue};
use crate::task::Notice;
use crate::web::form::SHOWN;
use crate::web::kit::*;
use crate::{period, services};

const NAMED: [(&str, &str); 6] = [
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

pub fn show(visit: &mut Visit<'_>) -> Result<Reply> {
    let mut links: Vec<_> = NAMED
        .iter()
        .map(|(section, noun)| link(&format!("New {noun}"), format!("/admin/catalog/{section}")))
        .collect();
    links.extend([link("VAT rate", "/admin/catalog/vat"), link("Seller", "/admin/catalog/seller")]);
    let blocks = vec![
        Block::Actions(links),
        visit.list("Items", "None yet. Add a city first.", "catalog_items", None)?,
        visit.list(
            "VAT rates",
            "None, so no VAT is charged. State the seller, then a rate.",
            "vat_rates",
            None,
        )?,
        visit.list("Price history", "No price has been stated.", "price_history", None)?,
    ];
    Page::new("Catalog", blocks).reply()
}

fn price_fields(visit: &mut Visit<'_>, mut form: Form, section: &str, name: &str) -> Result<Form> {
    let current = visit
        .rows("current_prices", |all| all.equal("_section", section).equal("_item", name))?
        .pairs("_term", "value");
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
                .replace("vcpu", "vCPU"),
        );
        form = match term.as_str() {
            "prorate" => form.choice(&term, "Prorate monthly fees", &["false", "true"]).value(value != "0"),
            _ => form.field(&term, &label, PRICE).value(value),
        };
        form = form.remembering();
    }
    let history = visit.listing("price_history")?.equal("_section", section).equal("_item", name);
    Ok(form.below(visit.table("History", "No price has been stated.", history)?))
}

fn form(visit: &mut Visit<'_>) -> Result<Form> {
    // Once sent, `name` is what was typed, and `item` still says what the form was opened for.
    let (section, name) = (visit.segment(2), visit.text(if visit.asked.is_post { "item" } else { "name" }));
    let countries = visit.countries()?;
    let mut form = match (section, NAMED.iter().find(|(named, _)| *named == section)) {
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
                    "Proration".into()
                } else {
                    format!("{} prices", section.to_uppercase())
                },
                "Save",
            ),
            section,
            "",
        )?,
        (_, Some((_, noun))) => {
            let mut form = match name {
                "" => Form::new(format!("A new {noun}"), "Save").field("name", "Name", Kind::Label),
                _ => Form::new(sentence(&format!("{noun} {name}")), "Save").hidden("name", name),
            };
            if section == "cities" {
                let known =
                    visit.rows("catalog_items", |all| all.equal("_section", section).equal("_name", name))?;
                form = form.select("country", "Country", countries).value(known.text(0, "_country"));
            }
            price_fields(visit, form, section, name)?
        }
        _ => return Err(not_found()),
    };
    if installation::find(visit.db)?.is_none() {
        form = form.field("currency", "Currency, fixed for good", Kind::Label).field(
            "time_zone",
            "Time zone, fixed for good",
            Kind::Label,
        );
    }
    let form = form.hidden("item", name).time("effective_from", "From, if not now").optional();
    Ok(if matches!(section, "vat" | "seller") {
        form
    } else {
        form.checkbox("notify", "Mail the clients who use it").value("yes")
    })
}

fn file(visit: &Visit<'_>, form: &Form, now: Instant) -> Result<CatalogFile> {
    let (section, name) = (visit.segment(2), visit.text("name"));
    let is_term = |field: &str| {
        !["effective_from", "notify", "currency", "time_zone"].contains(&field)
            && (field != "name" || section == "seller")
    };
    // What is left as it was shown is not restated, or it would undo a change that is already scheduled.
    let is_stated = |field: &str| {
        let was_shown = visit.optional(&format!("{SHOWN}{field}"));
        field != "item" && !field.starts_with(SHOWN) && visit.optional(field) != was_shown
    };
    let given = form
        .fields
        .iter()
        .filter(|field| is_stated(&field.name))
        .filter_map(|field| Some((field.name.clone(), json!(visit.optional(&field.name)?))));
    let (terms, mut file): (Map<_, _>, Map<_, _>) = given.partition(|(field, _)| is_term(field));
    file.retain(|field, _| field != "name" && field != "notify");
    file.entry("effective_from").or_insert(json!(now));
    let (key, value) = match section {
        "billing" => ("prorate", json!(terms.get("prorate"))),
        "vat" => (section, json!({ name: terms["percent"] })),
        "vps" | "app" | "seller" => (section, json!(terms)),
        _ => (section, json!({ name: terms })),
    };
    file.insert(key.into(), value);
    CatalogFile::parse(&Value::Object(file).to_string())
}

/// A fault reads `line 1, column 9, gpus.t4.hourly "x": cause`. The form shows the cause at its field.
fn at_its_field(error: Error, form: &Form) -> Error {
    let Error::Refused(message) = &error else { return error };
    let Some((place, cause)) = message.split_once("\": ") else { return error };
    let field = form.fields.iter().find(|field| place.contains(&format!("{} \"", field.name)));
    Error::invalid(field.map_or("percent", |field| &field.name), cause)
}

fn described(change: &Change) -> String {
    let within_section =
        NAMED.iter().find_map(|(section, _)| change.setting.strip_prefix(section)?.strip_prefix('.'));
    let setting = within_section.unwrap_or(&change.setting).replace('.', ", ").replace('_', " ");
    format!(
        "{setting}: {}{}",
        change.before.as_ref().map(|before| format!("{before} becomes ")).unwrap_or_default(),
        change.after
    )
}

pub const CHANGE: FormPage = (form, |visit| {
    let form = form(visit)?;
    let (section, name) = (visit.segment(2), visit.text("name"));
    let is_same_item =
        |(known, _): &(String, String)| !known.is_empty() && known.to_lowercase() == name.to_lowercase();
    let known = visit.rows("catalog_items", |all| all.equal("_section", section))?.pairs("_name", "_name");
    if visit.optional("item").is_none() && known.iter().any(is_same_item) {
        return Err(Error::invalid("name", "this exists already; change it from the catalog's list"));
    } else if let Some(key) = SELLER
        .iter()
        .find(|key| visit.optional(key).is_none() && visit.optional(&format!("{SHOWN}{key}")).is_some())
    {
        return Err(Error::invalid(key, "it can be changed, but not removed"));
    }
    let (file, from) =
        (file(visit, &form, visit.now)?, visit.instant("effective_from")?.unwrap_or(visit.now));
    let needs_warning = from < visit.now && visit.optional("confirmed").is_none();
    let changes =
        catalog::apply(visit.db, &file, needs_warning).map_err(|error| at_its_field(error, &form))?;
    let changes: Vec<_> = changes.iter().map(described).collect();
    if needs_warning {
        let warning = format!(
            "This is backdated. It changes the price of usage that has already happened:\n{}",
            changes.join("\n")
        );
        return Ok(Reply::Preview(
            form.confirmation(visit, "Backdate it").above(Block::Warning(warning)).into_page(),
        ));
    }
    if visit.optional("notify").is_some() && !changes.is_empty() {
        let day = period::day(local_time::date(visit.db, from)?);
        for client_id in services::clients_using(visit.db, visit.segment(2), visit.text("name"), from)? {
            queue::mail(
                visit.db,
                client_id,
                Notice::PriceChange { from: day.clone(), changes: changes.clone() },
            )?;
        }
    }
    visit.done("/admin/catalog")
});
