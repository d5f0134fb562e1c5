//! The fields that give a service its size, on ordering and on resizing.

use crate::actions::services::Size;
use crate::domain::clients::standing;
use crate::domain::pages::price_list::{Item, PriceList, Vat};
use crate::values::input::Number;
use crate::web::prelude::*;
use crate::web::ui::Ui;

const MAX_GPUS: i64 = 16;

#[derive(FromForm)]
pub struct SizeForm {
    /// `custom` where a form offers both and the plan is not what is wanted.
    sizing: Optional<Text>,
    plan: Optional<Text>,
    vcpus: Optional<Count<1, 100_000>>,
    ram_gb: Optional<Text>,
    os: Optional<Text>,
    backend: Optional<Text>,
    max_instances: Optional<Count<1, 100_000>>,
    capacity_gb: Optional<Text>,
    disk_type: Optional<Text>,
    tariff: Optional<Text>,
}

pub fn gpu_field(gpu: &str) -> String {
    format!("gpu_{}", percent_encoding::utf8_percent_encode(gpu, percent_encoding::NON_ALPHANUMERIC))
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
        let (price, term) = (
            self.vat.on_amount(plan.price("price"), ui),
            ui.say("per-months").with("count", plan.months.unwrap_or(1)),
        );
        let parts = plan.size.as_ref().map(|size| ui.size(size)).unwrap_or_default();
        Choice::new(&plan.name, format!("{} · {} {term}", ui.title("plans", &plan.name), ui.money(price)))
            .noted(parts.join(" · "))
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
            let count = count.ok().filter(|count| *count as i64 <= MAX_GPUS);
            let count =
                count.ok_or_else(|| Error::invalid(&field, Refusal::OutOfRange { min: 0, max: MAX_GPUS }))?;
            gpus.extend(std::iter::repeat_n(gpu.name.as_str(), count));
        }
        Ok(gpus.join("+"))
    }

    pub fn read(self, visit: &Visit<'_>, prices: &PriceList, kind: &str) -> Result<Size> {
        if kind == "plan" || self.plan.0.is_some() && self.sizing.text() != Some("custom") {
            return Ok(Size { plan: Some(self.plan.required("plan")?), ..Size::default() });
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
