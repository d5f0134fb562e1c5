//! The public calculator. It starts from presets, and no input is ever ignored in silence.

use std::collections::BTreeMap;

use crate::domain::pages::example::cheapest;
use crate::domain::pages::price_list::{Item, PriceList, Vat};
use crate::domain::rating::costs::Cost;
use crate::domain::rating::estimate::{Estimate, MeterUse, Variant, Workload};
use crate::web::prelude::*;
use crate::web::services::extras::{addon_field, ticked_addons};

pub fn routes() -> Vec<Route> {
    routes![calculator, estimate]
}

const MAX_COLUMNS: usize = 6;

/// Each field's name and value.
type Fields = &'static [(&'static str, &'static str)];

/// Each preset's name, what the catalog must sell for it, and its values.
const PRESETS: [(&str, &str, Fields); 4] = [
    (
        "website",
        "vps",
        &[("count", "1"), ("vcpus", "1"), ("ram_gb", "2"), ("disk_gb", "40"), ("traffic_gb", "200")],
    ),
    (
        "application",
        "vps",
        &[("count", "3"), ("vcpus", "4"), ("ram_gb", "8"), ("disk_gb", "80"), ("traffic_gb", "1500")],
    ),
    (
        "office_hours",
        "vps",
        &[("count", "1"), ("vcpus", "8"), ("ram_gb", "32"), ("disk_gb", "200"), ("hours", "176")],
    ),
    (
        "backups",
        "storage",
        &[("count", "0"), ("capacity_gb", "2000"), ("growth_gb", "100"), ("written_gb", "100")],
    ),
];

#[derive(Template)]
#[template(path = "public/calculator.html")]
struct CalculatorPage {
    prices: PriceList,
    presets: Vec<&'static str>,
    vat: Vat,
    vat_countries: Vec<Choice>,
    outcome: Option<Outcome>,
}

struct Outcome {
    /// Each estimate, after the title of the city or tariff that it is for. The chosen one is first.
    estimates: Vec<(String, Estimate)>,
    chart: Chart,
}

#[derive(FromForm)]
struct Inputs {
    city: Text,
    count: Optional<Count<0, 20>>,
    sizing: Optional<Text>,
    plan: Optional<Text>,
    vcpus: Optional<Count<1, 1000>>,
    ram_gb: Optional<Text>,
    disk_gb: Optional<Text>,
    hours: Optional<Count<0, 744>>,
    os: Optional<Text>,
    gpus: Optional<Text>,
    traffic_gb: Optional<Text>,
    capacity_gb: Optional<Text>,
    growth_gb: Optional<Text>,
    read_gb: Optional<Text>,
    written_gb: Optional<Text>,
    disk_type: Optional<Text>,
    tariff: Optional<Text>,
    compare: Optional<Text>,
}

/// What the calculator asks about a meter: each field's name, and its key in a workload.
fn meter_fields(meter: &Item) -> Vec<(String, &'static str)> {
    let keys: &[_] = match meter.kind.as_deref() {
        Some("counter") => &["monthly"],
        Some("gauge") => &["level", "daily_growth"],
        Some("switch" | "sample") => &["level"],
        _ => &[],
    };
    keys.iter().map(|key| (format!("meter_{}_{key}", hex::encode(&meter.name)), *key)).collect()
}

/// Reads a quantity for the workload. One that is empty or 0 gives None.
fn quantity(visit: &Visit<'_>, field: &str, text: Option<&str>) -> Result<Option<String>> {
    const MAX: i64 = 10_000_000;
    match text.map(|text| visit.number(field, text)).transpose()? {
        Some(number) if number.0 < Decimal::ZERO || number.0 > MAX.into() => {
            Err(Error::invalid(field, Refusal::OutOfRange { min: 0, max: MAX }))
        }
        number => {
            Ok(number.filter(|number| !number.0.is_zero()).map(|number| number.0.round_dp(6).to_string()))
        }
    }
}

type Service = BTreeMap<String, String>;

fn service<const N: usize>(parts: [(&str, Option<String>); N]) -> Service {
    parts.into_iter().filter_map(|(key, value)| Some((key.into(), value?))).collect()
}

impl Inputs {
    fn servers(&self, visit: &Visit<'_>, prices: &PriceList) -> Result<Option<Service>> {
        let Some(count) = self.count.0.filter(|count| count.0 > 0) else { return Ok(None) };
        let given = |field, text: &Optional<Text>| text.clone().required(field).map(|text| Some(text.into()));
        let addons = Vec::from_iter(ticked_addons(visit, prices).into_iter().map(String::from));
        let mut servers = service([
            ("count", Some(count.0.to_string())),
            ("read_gb", quantity(visit, "traffic_gb", self.traffic_gb.text())?),
            ("hours", self.hours.0.map(|hours| hours.0.to_string())),
            ("addons", Some(addons.join("+")).filter(|addons| !addons.is_empty())),
        ]);
        if self.sizing.text() == Some("plan") {
            let plan = self.plan.text().and_then(|plan| prices.find("plans", plan));
            let os = if plan.is_some_and(Item::lets_choose_os) { given("os", &self.os)? } else { None };
            if plan.is_some_and(|plan| !matches!(plan.kind.as_deref(), Some("vps" | "app"))) {
                servers.remove("hours");
            }
            servers.extend(service([("plan", given("plan", &self.plan)?), ("os", os)]));
            return Ok(Some(servers));
        }
        let required = |field| Error::invalid(field, Refusal::Required);
        servers.extend(service([
            ("vcpus", Some(self.vcpus.0.ok_or_else(|| required("vcpus"))?.0.to_string())),
            (
                "ram_gb",
                Some(quantity(visit, "ram_gb", self.ram_gb.text())?.ok_or_else(|| required("ram_gb"))?),
            ),
            ("capacity_gb", quantity(visit, "disk_gb", self.disk_gb.text())?.or(Some("0".into()))),
            ("os", given("os", &self.os)?),
            ("gpus", self.gpus.clone().into_string()),
            ("disk_type", given("disk_type", &self.disk_type)?),
            ("tariff", given("tariff", &self.tariff)?),
        ]));
        Ok(Some(servers))
    }

    fn storage(&self, visit: &Visit<'_>) -> Result<Option<Service>> {
        let mut storage = Service::new();
        for (field, text) in [
            ("capacity_gb", &self.capacity_gb),
            ("growth_gb", &self.growth_gb),
            ("read_gb", &self.read_gb),
            ("written_gb", &self.written_gb),
        ] {
            let Some(amount) = quantity(visit, field, text.text())? else { continue };
            if field != "capacity_gb" && storage.is_empty() {
                return Err(Error::invalid(field, Refusal::OnlyWithStorage));
            }
            storage.insert(field.into(), amount);
        }
        if storage.is_empty() {
            return Ok(None);
        }
        let (disk_type, tariff) = (self.disk_type.clone().into_string(), self.tariff.clone().into_string());
        storage.extend(service([
            ("kind", Some("storage".into())),
            ("disk_type", disk_type),
            ("tariff", tariff),
        ]));
        Ok(Some(storage))
    }

    fn workload(&self, visit: &Visit<'_>, prices: &PriceList) -> Result<Workload> {
        let mut meters = BTreeMap::<String, MeterUse>::new();
        for meter in prices.section("meters") {
            for (field, key) in meter_fields(meter) {
                let typed = Some(visit.typed(&field)).filter(|text| !text.is_empty());
                let Some(amount) = quantity(visit, &field, typed)? else { continue };
                let used = meters.entry(meter.name.clone()).or_default();
                *match key {
                    "monthly" => &mut used.monthly,
                    "level" => &mut used.level,
                    _ => &mut used.daily_growth,
                } = Some(amount);
            }
        }
        let services = self.servers(visit, prices)?.into_iter().chain(self.storage(visit)?).collect();
        Ok(Workload { from: None, city: Some(self.city.to_string()), services, meters })
    }

    fn outcome(&self, visit: &mut Visit<'_>, prices: &PriceList, vat: Vat) -> Result<Outcome> {
        let (workload, section) = (self.workload(visit, prices)?, self.compare.text().unwrap_or_default());
        let (is_by_tariff, mut estimates) = (section == "tariffs", Vec::new());
        let chosen = if is_by_tariff { self.tariff.text().unwrap_or_default() } else { &self.city };
        let others =
            prices.section(section).into_iter().map(|item| item.name.as_str()).filter(|name| *name != chosen);
        for name in [chosen].into_iter().chain(others).take(MAX_COLUMNS) {
            let (city, tariff) = if is_by_tariff { (None, Some(name)) } else { (Some(name), None) };
            let mut estimate =
                workload.estimate(visit.db, Variant { city, tariff, catalog: None }, visit.now)?;
            estimate.months.iter_mut().for_each(|(_, amount)| *amount = vat.on_amount(*amount, &visit.ui));
            estimate.total = estimate.months.iter().map(|(_, amount)| amount).sum();
            estimates.push((
                visit.ui.title(if is_by_tariff { "tariffs" } else { "cities" }, name).into(),
                estimate,
            ));
        }
        let costs = Vec::from_iter(estimates[0].1.months.iter().map(|&(day, amount)| Cost { day, amount }));
        Ok(Outcome { chart: Chart::by_month(&visit.ui, &costs, Decimal::ZERO), estimates })
    }
}

fn show(visit: &mut Visit<'_>, inputs: Option<Inputs>) -> Result<Reply> {
    let prices = PriceList::of_client(visit.db, None, visit.now)?;
    let (vat, vat_countries) = visit.readers_vat()?;
    let outcome = inputs.map(|inputs| inputs.outcome(visit, &prices, vat)).transpose()?;
    let presets = PRESETS.iter().filter(|(_, kind, _)| prices.sells(kind)).map(|(name, ..)| *name).collect();
    visit.show(CalculatorPage { prices, presets, vat, vat_countries, outcome })
}

#[get("/calculator")]
async fn calculator(visitor: Anyone<'_>) -> Reply {
    fn page(visit: &mut Visit<'_>) -> Result<Reply> {
        let prices = PriceList::of_client(visit.db, None, visit.now)?;
        let offered = || PRESETS.iter().filter(|(_, kind, _)| prices.sells(kind));
        let preset = offered().find(|(name, ..)| *name == visit.typed("preset")).or(offered().next());
        for (name, value) in
            preset.into_iter().flat_map(|(name, _, values)| values.iter().copied().chain([("preset", *name)]))
        {
            visit.prefill(name, value);
        }
        for (name, section, term) in [
            ("city", "cities", "regional_fee"),
            ("os", "operating_systems", "hourly"),
            ("disk_type", "disk_types", "per_gb_month"),
            ("tariff", "tariffs", "monthly"),
        ] {
            visit.prefill(name, cheapest(&prices, section, term));
        }
        visit.prefill("sizing", "custom");
        visit.prefill("count", 1);
        let inputs = preset.map(|_| visit.ui.form.values.read()).transpose()?;
        show(visit, inputs)
    }
    visitor.slow().run(page).await
}

#[post("/calculator", data = "<form>")]
async fn estimate(visitor: Anyone<'_>, form: Posted<Inputs>) -> Reply {
    visitor.slow().submit(form, |visit, inputs| show(visit, Some(inputs)), |visit| show(visit, None)).await
}
