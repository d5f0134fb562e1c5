//! The public price list.

use crate::domain::catalog::seller_detail;
use crate::web::blocks::kit::*;
use crate::web::blocks::services::is_stocked;

const SECTIONS: [(&str, &str); 8] = [
    ("vps", "Virtual servers"),
    ("operating_systems", "Operating systems"),
    ("gpus", "GPUs"),
    ("app", "Apps"),
    ("backends", "App backends, for each instance"),
    ("disk_types", "Disks"),
    ("tariffs", "Traffic tariffs"),
    ("cities", "Cities"),
];

pub fn list(visit: &mut Visit<'_>) -> Result<Reply> {
    let rates = visit.rows("consumer_vat", |all| all)?.pairs("_country", "percent");
    let wanted = visit
        .incoming
        .input
        .get("country")
        .cloned()
        .or(seller_detail(visit.db, "country", visit.now)?)
        .unwrap_or_default();
    let (country, percent) =
        rates.iter().find(|(country, _)| *country == wanted).cloned().unwrap_or_default();

    let vat =
        if country.is_empty() { "before any VAT".into() } else { format!("with {percent}% VAT included") };
    let mut blocks =
        vec![Block::Text(format!("In {}, {vat}. A GB is 1,000,000,000 bytes.", visit.currency()?))];
    blocks.push(Block::Actions(vec![
        link("Calculator", "/calculator"),
        link("How we measure", "/accounting-model"),
    ]));
    if rates.len() > 1 {
        let mut options = visit.rows("countries", |all| all)?.pairs("code", "name");
        options.retain(|(code, _)| rates.iter().any(|(country, _)| country == code));
        let mut form = Form::new("", "Show")
            .select("country", "VAT for consumers in", options)
            .optional()
            .value(&country);
        form.is_search = true;
        blocks.push(Block::Form(form));
    }
    let plans = visit.listing("plan_prices")?.equal("_country", &country);
    blocks.extend(visit.table("Plans, paid ahead", "", plans)?.unless_empty());
    for (section, title) in SECTIONS {
        let items = match section {
            "vps" => "operating_systems",
            "app" => "backends",
            named => named,
        };
        if !is_stocked(visit, items)? {
            continue;
        }
        let prices = visit.listing("price_list")?.equal("_section", section).equal("_country", &country);
        blocks.push(visit.table(title, "No charge.", prices)?);
    }
    let meters = visit.listing("public_meter_prices")?.equal("_country", &country);
    blocks.extend(visit.table("Metered use", "", meters)?.unless_empty());
    let classes = visit.listing("classes")?.equal("_country", &country);
    blocks.extend(visit.table("Service levels", "", classes)?.unless_empty());
    Page::new("Prices", blocks).reply()
}
