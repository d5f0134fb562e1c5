//! The catalog's YAML. Every scalar is read as text, so no number passes through a float.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;
use serde_saphyr::UserMessageFormatter;

use super::scalar::Scalar;
use crate::values::error::{Result, refusal, refuse};
use crate::values::moment::Moment;
use crate::values::policy::{self, Policy};
use crate::values::text_file;

pub const MAX_FILE_BYTES: u64 = 4 << 20;

pub type Terms = BTreeMap<String, Scalar>;
pub type Items = BTreeMap<String, Option<Terms>>;

/// The catalog and a price list have the same priced sections. Serde cannot flatten them in and still
/// refuse unknown keys.
macro_rules! with_priced_sections {
    (pub struct $name:ident { $($fields:tt)* }) => {
        #[derive(Debug, Deserialize)]
        #[serde(deny_unknown_fields)]
        pub struct $name {
            $($fields)*
            vps: Option<Terms>,
            app: Option<Terms>,
            cities: Option<Items>,
            disk_types: Option<Items>,
            traffic_pools: Option<Items>,
            tariffs: Option<Items>,
            gpus: Option<Items>,
            operating_systems: Option<Items>,
            backends: Option<Items>,
            addons: Option<Items>,
            plans: Option<Items>,
            meters: Option<BTreeMap<String, Meter>>,
            service_classes: Option<BTreeMap<String, ServiceClass>>,
        }

        impl $name {
            pub(super) fn priced_sections(&self) -> PricedSections<'_> {
                PricedSections {
                    nameless: [("vps", &self.vps), ("app", &self.app)],
                    named: [
                        ("cities", &self.cities),
                        ("disk_types", &self.disk_types),
                        ("traffic_pools", &self.traffic_pools),
                        ("tariffs", &self.tariffs),
                        ("gpus", &self.gpus),
                        ("operating_systems", &self.operating_systems),
                        ("backends", &self.backends),
                        ("addons", &self.addons),
                    ],
                    plans: &self.plans,
                    meters: &self.meters,
                    service_classes: &self.service_classes,
                }
            }
        }
    };
}

pub struct PricedSections<'a> {
    /// The sections that have terms of their own, and no named items.
    pub nameless: [(&'static str, &'a Option<Terms>); 2],
    /// Each section's name is also its table's. A section comes after those whose items it can name.
    pub named: [(&'static str, &'a Option<Items>); 8],
    pub plans: &'a Option<Items>,
    pub meters: &'a Option<BTreeMap<String, Meter>>,
    pub service_classes: &'a Option<BTreeMap<String, ServiceClass>>,
}

with_priced_sections! {
    pub struct CatalogFile {
        effective_from: Option<Scalar>,
        pub(super) currency: Option<Scalar>,
        pub(super) time_zone: Option<Scalar>,
        pub(super) prorate: Option<Scalar>,
        pub(super) refund_unused: Option<Scalar>,
        pub(super) seller: Option<Terms>,
        pub(super) numbers: Option<Terms>,
        pub(super) vat: Option<Terms>,
        #[serde(rename = "policies")]
        policy_entries: Option<Vec<Scalar>>,
        #[serde(skip)]
        pub(super) policies: Vec<Policy>,
        pub(super) price_lists: Option<BTreeMap<String, PriceList>>,
        pub(super) agreements: Option<BTreeMap<String, Agreement>>,
        pub(super) promotions: Option<BTreeMap<String, Promotion>>,
        /// By language, section and name.
        pub(super) texts: Option<BTreeMap<String, TextsOfLanguage>>,
    }
}

with_priced_sections! {
    pub struct PriceList {
        pub(super) overrides: Option<Scalar>,
        pub(super) windows: Option<Vec<Window>>,
    }
}

/// By section, and then by item.
type TextsOfLanguage = BTreeMap<String, BTreeMap<String, ItemText>>;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ItemText {
    pub title: Option<Scalar>,
    pub description: Option<Scalar>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Window {
    pub start: Scalar,
    pub end: Scalar,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Meter {
    pub kind: Option<Scalar>,
    pub unit: Option<Scalar>,
    pub scale: Option<Scalar>,
    pub per: Option<Scalar>,
    pub checkpoint: Option<Scalar>,
    pub price: Option<Scalar>,
    pub tiers: Option<Vec<Tier>>,
    pub tier_mode: Option<Scalar>,
    pub policy: Option<Scalar>,
    pub prices: Option<Terms>,
    pub measurable: Option<Scalar>,
    pub aggregate: Option<Scalar>,
    pub retired: Option<Scalar>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tier {
    pub up_to: Option<Scalar>,
    pub price: Scalar,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Agreement {
    pub services: Option<Vec<Scalar>>,
    pub clients: Option<Vec<Scalar>>,
    pub groups: Option<Vec<Scalar>>,
    pub cities: Option<Vec<Scalar>>,
    pub everyone: Option<Scalar>,
    pub from: Option<Scalar>,
    pub until: Option<Scalar>,
    pub price_list: Option<Scalar>,
    pub discount_percent: Option<Scalar>,
    pub monthly_minimum: Option<Scalar>,
    pub upfront: Option<Scalar>,
    pub monthly_grant: Option<Scalar>,
    pub grant_months: Option<Scalar>,
    pub service_class: Option<Scalar>,
    pub class_price: Option<Scalar>,
    pub service_classes: Option<Vec<Scalar>>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ServiceClass {
    pub monthly: Option<Scalar>,
    pub price_list: Option<Scalar>,
    pub availability_percent: Option<Scalar>,
    pub credits: Option<Vec<CreditStep>>,
    pub bandwidth_mbps: Option<Scalar>,
    pub delay_ms: Option<Scalar>,
    pub loss_percent: Option<Scalar>,
    pub quality_credit_percent: Option<Scalar>,
    pub floor_percent: Option<Scalar>,
    pub busy_floor_percent: Option<Scalar>,
    pub rounds: Option<Scalar>,
    pub quote_hours: Option<Scalar>,
    pub retired: Option<Scalar>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Promotion {
    pub credit: Option<Scalar>,
    pub credit_months: Option<Scalar>,
    pub discount_percent: Option<Scalar>,
    pub months: Option<Scalar>,
    pub plans: Option<Vec<Scalar>>,
    pub max_uses: Option<Scalar>,
    pub until: Option<Scalar>,
    pub new_clients_only: Option<Scalar>,
    pub retired: Option<Scalar>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CreditStep {
    pub below: Scalar,
    pub percent: Scalar,
}

impl CatalogFile {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse_in(path.parent(), &text_file::read(path, MAX_FILE_BYTES)?)
    }

    /// For text that came from a page or the API, which cannot name a file on the server.
    pub fn parse(text: &str) -> Result<Self> {
        Self::parse_in(None, text)
    }

    fn parse_in(folder: Option<&Path>, text: &str) -> Result<Self> {
        let mut file: Self = serde_saphyr::from_str(text).map_err(|cause| {
            let cause = cause.render_with_formatter(&UserMessageFormatter);
            let is_missing = cause.contains("null is not allowed");
            let hint = if is_missing {
                "\nA value is missing. Inside { }, a decimal comma does that too."
            } else {
                ""
            };
            refusal!(BadCatalog, "the catalog cannot be read: {}{hint}", cause.trim_start_matches("error: "))
        })?;
        for entry in file.policy_entries.iter().flatten() {
            file.policies.extend(match folder {
                _ if entry.text().contains('{') => policy::parse("the policy", entry.untrimmed())?,
                Some(folder) => {
                    let text = text_file::read(&folder.join(entry.text()), policy::MAX_BYTES as u64)?;
                    policy::parse(entry.text(), &text)?
                }
                None => return Err(entry.fault("policies", "give the policy's text here, not a file's name")),
            });
        }
        Ok(file)
    }

    pub fn effective_from(&self) -> Result<Moment> {
        let Some(stated) = &self.effective_from else {
            refuse!(BadCatalog, "the catalog needs an `effective_from`: the date from which it holds");
        };
        stated.moment("effective_from")
    }
}
