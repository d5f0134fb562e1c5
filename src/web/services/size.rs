//! The fields that give a service its size, on ordering and on resizing.

use crate::actions::services::Size;
use crate::domain::clients::standing;
use crate::domain::pages::example::cheapest;
use crate::domain::pages::price_list::{Item, PriceList, Vat};
use crate::domain::pages::services::ServiceRow;
use crate::values::input::Number;
use crate::web::prelude::*;
use crate::web::ui::Ui;

const MAX_GPUS: i64 = 16;

#[derive(FromForm)]
pub struct SizeForm {
    /// `plan` or `custom`, where a form offers both. With `custom`, the field `plan` is ignored.
    sizing: Optional<Text>,
    plan: Optional<Text>,
    /// The operating system, for a plan that lets the customer choose it.
    plan_os: Optional<Text>,
    vcpus: Optional<Count<1, 100_000>>,
    ram_gb: Optional<Text>,
    os: Optional<Text>,
    backend: Optional<Text>,
    max_instances: Optional<Count<1, 100_000>>,
    capacity_gb: Optional<Text>,
    disk_type: Optional<Text>,
    tariff: Optional<Text>,
}

/// The name of a field that a form has for each item of one sort.
pub fn item_field(sort: &str, item: &str) -> String {
    format!("{sort}_{}", percent_encoding::utf8_percent_encode(item, percent_encoding::NON_ALPHANUMERIC))
}

pub fn gpu_field(gpu: &str) -> String {
    item_field("gpu", gpu)
}

/// What a form offers, at the prices of the client that it is for.
pub struct Offer {
    pub prices: PriceList,
    pub vat: Vat,
}

impl Offer {
    /// The action would refuse a client who is not in good standing too, but only after they had filled the form in.
    pub fn to_client(visit: &mut Visit<'_>, client_id: ClientId) -> Result<Self> {
        if let Some(obstacle) = standing::obstacle(visit.db, client_id)?.filter(|_| !visit.ui.is_staff()) {
            return Err(obstacle.into());
        }
        let prices = PriceList::of_client(visit.db, Some(client_id), visit.now)?;
        Ok(Self { prices, vat: Vat::of_client(visit.db, client_id, visit.now)? })
    }

    pub fn plan_choice(&self, ui: &Ui, plan: &Item) -> Choice {
        let price = match (plan.months, plan.charged("monthly_cap")) {
            (Some(months), _) => {
                let price = ui.money(self.vat.on_amount(plan.price("price"), ui));
                format!("{price} {}", ui.say("per-months").with("count", months))
            }
            _ if plan.is_spot() => ui.say("at-spot-price").to_string(),
            (None, None) => {
                format!("{} {}", ui.money(self.vat.on_rate(plan.price("hourly"))), ui.say("an-hour"))
            }
            (None, Some(cap)) => ui.say("up-to-a-month").with("cap", self.vat.on_amount(cap, ui)).to_string(),
        };
        let parts = plan.size.as_ref().map(|size| ui.size(size)).unwrap_or_default();
        let needs = [("os", plan.lets_choose_os()), ("bid", plan.is_spot())];
        Choice {
            needs: needs.into_iter().filter_map(|(field, is_needed)| is_needed.then_some(field)).collect(),
            ..Choice::new(&plan.name, format!("{} · {price}", ui.title("plans", &plan.name)))
                .noted(parts.join(" · "))
        }
    }

    /// The operating systems, each with the price of any licence.
    pub fn systems(&self, ui: &Ui) -> Vec<Choice> {
        let choice = |os: &Item| {
            let title = ui.title("operating_systems", &os.name);
            let licence =
                |hourly| format!("{title} · + {} {}", ui.money(self.vat.on_rate(hourly)), ui.say("an-hour"));
            Choice::new(&os.name, os.charged("hourly").map_or(title.into(), licence))
        };
        self.prices.section("operating_systems").into_iter().map(choice).collect()
    }

    /// A service can keep what it has, even if that is retired.
    pub fn to_service(visit: &mut Visit<'_>, service: &ServiceRow) -> Result<Self> {
        let mut offer = Self::to_client(visit, service.client_id)?;
        offer.prices.keep(|section, name| {
            let key = match section {
                "operating_systems" => "os",
                "gpus" => section,
                _ => section.trim_end_matches('s'),
            };
            service.size[key]
                .as_str()
                .is_some_and(|names| names == name || names.split('+').any(|own| own == name))
        });
        Ok(offer)
    }
}

/// Shows a size that a service has, or else a small one.
pub fn prefill(visit: &mut Visit<'_>, prices: &PriceList, size: &serde_json::Value) {
    for (name, usual) in [("vcpus", 2), ("ram_gb", 4), ("max_instances", 1), ("capacity_gb", 40)] {
        let current = size[name].as_str().and_then(|number| number.parse::<Decimal>().ok());
        visit.prefill_number(name, Some(current.unwrap_or(usual.into()).normalize()));
    }
    for name in ["plan", "os", "backend", "disk_type", "tariff"] {
        visit.prefill_some(name, size[name].as_str());
    }
    visit.prefill(
        "plan_os",
        size["os"].as_str().map_or(cheapest(prices, "operating_systems", "hourly"), Into::into),
    );
    for gpu in prices.section("gpus") {
        let fitted =
            size["gpus"].as_str().unwrap_or_default().split('+').filter(|name| *name == gpu.name).count();
        visit.prefill(&gpu_field(&gpu.name), fitted);
    }
}

impl SizeForm {
    fn gpus(visit: &Visit<'_>, prices: &PriceList) -> Result<String> {
        let mut gpus = Vec::new();
        for gpu in prices.section("gpus") {
            let field = gpu_field(&gpu.name);
            let count =
                Some(visit.typed(&field)).filter(|text| !text.is_empty()).map_or(Ok(0), str::parse::<usize>);
            let count = count.ok().filter(|count| i64::try_from(*count).is_ok_and(|count| count <= MAX_GPUS));
            let count =
                count.ok_or_else(|| Error::invalid(&field, Refusal::OutOfRange { min: 0, max: MAX_GPUS }))?;
            gpus.extend(std::iter::repeat_n(gpu.name.as_str(), count));
        }
        Ok(gpus.join("+"))
    }

    pub fn read(self, visit: &Visit<'_>, prices: &PriceList, kind: &str) -> Result<Size> {
        if kind == "plan" || self.plan.0.is_some() && self.sizing.text() != Some("custom") {
            let plan = self.plan.required("plan")?;
            let is_open = prices.find("plans", &plan).is_some_and(Item::lets_choose_os);
            let os = is_open.then(|| self.plan_os.required("plan_os")).transpose()?;
            return Ok(Size { plan: Some(plan), os, ..Size::default() });
        } else if kind == "metered" {
            return Ok(Size::default());
        }
        let number = |field, text: Optional<Text>| visit.number(field, &text.required(field)?).map(Some);
        let count = |field, count: Option<i64>| {
            count
                .map(|count| Some(Number(count.into())))
                .ok_or_else(|| Error::invalid(field, Refusal::Required))
        };
        let mut size = Size {
            capacity_gb: number("capacity_gb", self.capacity_gb)?,
            disk_type: Some(self.disk_type.required("disk_type")?),
            tariff: Some(self.tariff.required("tariff")?),
            ..Size::default()
        };
        if kind == "vps" {
            size.vcpus = count("vcpus", self.vcpus.0.map(|count| count.0))?;
            size.ram_gb = number("ram_gb", self.ram_gb)?;
            size.os = Some(self.os.required("os")?);
            size.gpus = Some(Self::gpus(visit, prices)?);
        } else if kind == "app" {
            size.backend = Some(self.backend.required("backend")?);
            size.max_instances = count("max_instances", self.max_instances.0.map(|count| count.0))?;
        }
        Ok(size)
    }
}
