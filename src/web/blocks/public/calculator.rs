//! The public calculator.

use std::collections::BTreeMap;

use crate::domain::rating::estimate::{self, AMOUNT, HOURS, MeterUse, Variant, Workload};
use crate::domain::services::{CAPACITY_GB, COUNT, RAM_GB};
use crate::web::blocks::kit::*;
use crate::web::blocks::services::ordering::names;

const MAX_COLUMNS: usize = 6;
const SERVICE_FIELDS: [(&str, &str, Kind, &str); 8] = [
    ("count", "Virtual servers", Kind::Whole { min: 0, max: 20 }, "1"),
    ("vcpus", "vCPUs of each", COUNT, "2"),
    ("ram_gb", "RAM of each, in GB", RAM_GB, "4"),
    ("hours", "Hours a month, if not always", HOURS, ""),
    ("capacity_gb", "Storage service, in GB", CAPACITY_GB, ""),
    ("growth_gb", "Its growth a month, in GB", AMOUNT, ""),
    ("read_gb", "Read a month, in GB", AMOUNT, ""),
    ("written_gb", "Written a month, in GB", AMOUNT, ""),
];

/// Each field's name, its label, its meter and its key.
fn meter_fields(visit: &mut Visit<'_>) -> Result<Vec<[String; 4]>> {
    let meters = visit.rows("calculator_meters", |all| all)?;
    let field = |row| ["field", "label", "meter", "key"].map(|column| meters.text(row, column).to_owned());
    Ok((0..meters.records.len()).map(field).collect())
}

fn form(visit: &mut Visit<'_>) -> Result<Form> {
    let mut form = Form::new("Calculator", "Estimate").select("city", "City", names(visit, "cities")?);
    let (disks, systems) = (names(visit, "disk_types")?, names(visit, "operating_systems")?);
    if !disks.is_empty() {
        for (name, label, kind, usual) in
            SERVICE_FIELDS.into_iter().skip(if systems.is_empty() { 4 } else { 0 })
        {
            form = form.field(name, label, kind).optional().value(usual);
        }
        form = form.select("disk_type", "Disk", disks).select(
            "tariff",
            "Traffic tariff",
            names(visit, "tariffs")?,
        );
    }
    if !systems.is_empty() {
        form = form.field("disk_gb", "Disk of each server, in GB", CAPACITY_GB).value("40").select(
            "os",
            "Operating system",
            systems,
        );
        form = form.select("gpus", "GPU", names(visit, "gpus")?).optional();
    }
    let plans = names(visit, "plans")?;
    if !plans.is_empty() {
        form = form.select("plan", "A plan, in place of the servers' size and hours", plans).optional();
    }
    for [name, label, ..] in meter_fields(visit)? {
        form = form.field(&name, &label, CAPACITY_GB).optional();
    }
    Ok(form.choice("compare", "Compare", &["cities", "tariffs"]).optional())
}

fn workload(visit: &mut Visit<'_>) -> Result<Workload> {
    let given = |keys: &[&str]| {
        keys.iter()
            .filter_map(|key| Some(((*key).to_owned(), visit.optional(key)?)))
            .collect::<BTreeMap<_, _>>()
    };
    let (mut servers, mut storage) =
        (given(&["count", "vcpus", "ram_gb", "hours", "os", "gpus"]), given(&["capacity_gb", "growth_gb"]));
    let (has_servers, has_storage) = (
        servers.contains_key("count") || visit.optional("plan").is_some(),
        storage.contains_key("capacity_gb"),
    );
    if has_storage { &mut storage } else { &mut servers }.extend(given(&["read_gb", "written_gb"]));
    servers.extend(
        given(&["disk_type", "tariff"])
            .into_iter()
            .chain([("capacity_gb".into(), visit.text("disk_gb").into())]),
    );
    storage.extend(given(&["disk_type", "tariff"]).into_iter().chain([("kind".into(), "storage".into())]));
    if let Some(plan) = visit.optional("plan") {
        servers.retain(|key, _| ["count", "read_gb", "written_gb"].contains(&key.as_str()));
        servers.insert("plan".into(), plan);
    }
    let services = has_servers.then_some(servers).into_iter().chain(has_storage.then_some(storage)).collect();

    let mut meters = BTreeMap::<String, MeterUse>::new();
    for [field, _, meter, key] in meter_fields(visit)? {
        let Some(amount) = visit.optional(&field) else { continue };
        let used = meters.entry(meter).or_default();
        *match key.as_str() {
            "monthly" => &mut used.monthly,
            "level" => &mut used.level,
            _ => &mut used.daily_growth,
        } = Some(amount);
    }
    Ok(Workload { from: None, city: visit.optional("city"), services, meters })
}

pub const ESTIMATE: FormPage = (form, |visit| {
    let (workload, section) = (workload(visit)?, visit.text("compare"));
    let chosen = visit.text(if section == "tariffs" { "tariff" } else { "city" });
    let others = names(visit, section)?.into_iter().map(|(name, _)| name).filter(|name| name != chosen);
    let columns: Vec<_> = [chosen.to_owned()].into_iter().chain(others).take(MAX_COLUMNS).collect();
    let estimate = |name: &String| {
        let (city, tariff) = if section == "tariffs" { (None, Some(&**name)) } else { (Some(&**name), None) };
        workload.estimate(visit.db, Variant { city, tariff, catalog: None }, visit.now)
    };
    let estimates = columns.iter().map(estimate).collect::<Result<Vec<_>>>()?;

    let mut charts = vec![chart("Each month, before VAT", true, estimates[0].months.clone())];
    let totals = columns.iter().cloned().zip(estimates.iter().map(|estimate| estimate.total)).collect();
    charts.extend((columns.len() > 1).then(|| chart("Twelve months, side by side", false, totals)));
    let total =
        figure("Twelve months", estimates[0].total, &visit.currency()?, "From next month, before VAT");
    let headings: Vec<_> = ["Month"].into_iter().chain(columns.iter().map(String::as_str)).collect();
    let table =
        Table::plain("In figures", &headings, estimate::side_by_side(&estimates)).with_numbers_from(1);
    let form = form(visit)?.filled(visit).above(Block::Figures(vec![total])).above(Block::Charts(charts));
    Ok(Reply::Page(form.above(Block::Table(table)).into_page()))
});
