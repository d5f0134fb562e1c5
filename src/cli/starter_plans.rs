//! The plans by the hour, the pool and the add-on that `tarifa init` offers.

use rust_decimal::Decimal;
use serde_json::{Value, json};

use crate::values::error::{Error, Result};

/// Each plan's name, vCPUs, GB of RAM and GB of disk.
const SIZES: [(&str, u32, u32, u32); 3] = [("small", 1, 2, 40), ("medium", 2, 4, 80), ("large", 4, 8, 160)];
/// The hours of the shortest month, so that a whole month always costs the cap and earns the whole allowance.
const MONTH_HOURS: u32 = 672;

/// Their prices follow from the rates that were given, so they suit any currency.
pub fn add_to(catalog: &mut Value) -> Result<()> {
    let rate = |stated: &Value| {
        stated
            .as_str()
            .unwrap_or_default()
            .parse::<Decimal>()
            .map_err(|cause| Error::unreadable("rate", cause.to_string()))
    };
    let per_vcpu = rate(&catalog["vps"]["per_vcpu_hour"])?;
    let per_ram_gb = rate(&catalog["vps"]["per_ram_gb_hour"])?;
    let per_disk_gb = rate(&catalog["disk_types"]["ssd"]["per_gb_month"])? / Decimal::from(MONTH_HOURS);
    for (name, vcpus, ram_gb, disk_gb) in SIZES {
        let parts = [(per_vcpu, vcpus), (per_ram_gb, ram_gb), (per_disk_gb, disk_gb)];
        let hourly: Decimal = parts.into_iter().map(|(rate, count)| rate * Decimal::from(count)).sum();
        let hourly = hourly.round_sf(2).unwrap_or(hourly).normalize();
        catalog["plans"][name] = json!({
            "kind": "vps", "vcpus": vcpus, "ram_gb": ram_gb, "capacity_gb": disk_gb,
            "disk_type": "ssd", "tariff": "pooled",
            "hourly": hourly, "monthly_cap": (hourly * Decimal::from(MONTH_HOURS)).floor(),
            "billed": "while_exists", "increment_seconds": 3600,
        });
    }
    let standard = catalog["tariffs"]["standard"].clone();
    catalog["traffic_pools"]["shared"] =
        json!({"per_extra_gb": standard["per_extra_gb"], "counts": "read", "accrual_hours": MONTH_HOURS});
    catalog["tariffs"]["pooled"] = json!({"included_tb": standard["included_tb"], "pool": "shared"});
    catalog["addons"]["backup"] = json!({"percent": 20});
    Ok(())
}
