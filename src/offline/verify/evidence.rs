//! The evidence's format, which `sql/evidence` writes. Version 3 added the members that can be left out.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::num::NonZeroU8;

use chrono::NaiveDate;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::calendar::Calendar;
use super::exact::Stated;
use crate::values::clock::Instant;
use crate::values::error::{Error, Result, refusal, refuse};

#[derive(Deserialize)]
pub struct Evidence<'a> {
    pub document: Document,
    pub lines: Vec<Line>,
    pub taxes: Vec<Tax>,
    /// What other documents had billed for the same periods.
    pub billed_elsewhere: Vec<Billed>,
    pub staff_credits: Vec<StaffCredit>,
    pub vat: BTreeMap<NaiveDate, Supply>,
    /// The version of the billing rules, by the end of each period. A period that is not listed has version 1.
    #[serde(default)]
    rules: BTreeMap<NaiveDate, Rules>,
    pub cycle: String,
    #[serde(rename = "utc_offsets")]
    pub calendar: Calendar,
    pub price_lists: BTreeMap<String, PriceList>,
    pub policies: Vec<PolicyVersion>,
    pub meters: BTreeMap<String, Meter>,
    pub services: Vec<Service>,
    pub plans: Vec<PlanService>,
    /// The plans that bear on what is billed in arrears. Any other is paid ahead, and states its operating system.
    #[serde(default)]
    pub sold_plans: BTreeMap<String, SoldPlan>,
    #[serde(default)]
    pub traffic_pools: BTreeMap<String, Item>,
    #[serde(default)]
    pub addons: BTreeMap<String, Item>,
    #[serde(default)]
    pub spot_prices: Vec<Market>,
    /// The discounts of the codes that the client has entered, the earliest first.
    #[serde(default)]
    pub promotions: Vec<Promotion>,
    /// By service. Each is read only when it is needed, so that a million fit in memory.
    #[serde(borrow)]
    facts: BTreeMap<String, Vec<&'a RawValue>>,
}

/// A version of the billing rules.
#[derive(Clone, Copy, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rules(u8);

impl Default for Rules {
    fn default() -> Self {
        Self(1)
    }
}

impl Rules {
    pub fn merges_many_rates(self) -> bool {
        self.0 >= 2
    }
}

#[derive(Deserialize)]
pub struct Document {
    pub number: String,
    pub currency: String,
    pub minor_digits: u8,
    pub period_end: NaiveDate,
    pub is_from_close: bool,
    pub subtotal: Stated,
    pub tax: Stated,
    pub total: Stated,
}

/// Whose charge it is, of what kind, and for which period.
#[derive(Clone, Debug, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
pub struct Charge {
    pub service: Option<String>,
    pub agreement: Option<String>,
    pub kind: String,
    pub period_start: NaiveDate,
    pub period_end: NaiveDate,
    /// Whether it is a set-up fee that belongs to a plan's term.
    #[serde(default)]
    pub is_ahead: bool,
}

#[derive(Deserialize)]
pub struct Line {
    #[serde(flatten)]
    pub charge: Charge,
    pub is_correction: bool,
    pub corrects: Option<String>,
    pub description: String,
    pub quantity: Stated,
    pub unit: String,
    pub unit_price: Stated,
    pub amount: Stated,
    pub vat_category: String,
    pub vat_percent: Stated,
}

#[derive(Deserialize)]
pub struct Billed {
    #[serde(flatten)]
    pub charge: Charge,
    pub amount: Stated,
}

#[derive(Deserialize)]
pub struct Tax {
    pub vat_category: String,
    pub vat_percent: Stated,
    pub base: Stated,
    pub tax: Stated,
    /// On a credit note: what the invoices that it corrects charged at this rate, and what was credited before.
    pub charged: Option<(Stated, Stated)>,
    pub credited: Option<(Stated, Stated)>,
}

/// An invoice that this document corrects, and that staff had credited.
#[derive(Deserialize)]
pub struct StaffCredit {
    pub invoice: String,
    pub vat_category: String,
    pub vat_percent: Stated,
    pub charged: Stated,
    pub credited: Stated,
    pub offsets: Stated,
}

/// What decides VAT on a period's last day.
#[derive(Deserialize)]
pub struct Supply {
    pub charges_vat: bool,
    pub buyer_country: String,
    pub has_valid_vat_id: bool,
    pub seller_country: Option<String>,
    pub are_both_in_eu: bool,
    pub taxes_at_origin: bool,
    pub rates: BTreeMap<String, Stated>,
}

#[derive(Deserialize)]
pub struct PriceList {
    pub overrides: Vec<(Instant, String)>,
    pub holds: Vec<(Instant, bool)>,
    /// By section, item and term. A null takes an entry back.
    pub prices: BTreeMap<String, BTreeMap<String, BTreeMap<String, History>>>,
}

pub type History = Vec<(Instant, Option<Term>)>;

#[derive(Deserialize)]
#[serde(untagged)]
pub enum Term {
    Number(Stated),
    Steps(Vec<BTreeMap<String, Stated>>),
    Pool { pool: String },
    Policy { policy: Option<String> },
}

#[derive(Deserialize)]
pub struct PolicyVersion {
    pub name: String,
    pub from: Instant,
    pub source: String,
}

#[derive(Deserialize)]
pub struct Meter {
    pub kind: String,
    pub unit: Option<String>,
    pub scale: Stated,
    pub per: Option<String>,
    pub checkpoint: Option<String>,
    pub exists_from: Instant,
}

#[derive(Deserialize)]
pub struct Item {
    pub exists_from: Instant,
}

#[derive(Deserialize)]
pub struct SoldPlan {
    pub billing: Billing,
    pub months: Option<NonZeroU8>,
    pub leaves_os_open: bool,
    pub exists_from: Instant,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Billing {
    Ahead,
    Hourly,
    Spot,
}

/// The spot prices of one plan in one city.
#[derive(Deserialize)]
pub struct Market {
    pub plan: String,
    pub city: String,
    pub prices: Vec<(Instant, Stated)>,
}

#[derive(Deserialize)]
pub struct Promotion {
    /// The name that its lines belong to.
    pub agreement: String,
    /// Without one, it is for the whole account.
    pub service: Option<String>,
    pub from: Instant,
    pub until: Option<Instant>,
    pub discount_percent: Stated,
    pub plans: Option<Vec<String>>,
}

#[derive(Clone, Default, Deserialize)]
pub struct Service {
    #[serde(rename = "ref")]
    pub name: String,
    pub kind: String,
    pub city: String,
    pub started_at: Instant,
    pub billed_until: Option<Instant>,
    pub cancelled_at: Option<Instant>,
    pub configurations: Vec<Configuration>,
    pub agreements: Vec<Agreement>,
    pub imported_sessions: Vec<(Instant, Option<Instant>)>,
    pub outages: Vec<Outage>,
    #[serde(default)]
    pub bids: Vec<(Instant, Stated)>,
    /// For each add-on, when it was switched and whether it was on from then.
    #[serde(default)]
    pub addons: BTreeMap<String, Vec<(Instant, bool)>>,
}

#[derive(Clone, Deserialize)]
pub struct Configuration {
    pub from: Instant,
    pub disk_type: Option<String>,
    pub tariff: Option<String>,
    pub capacity_gb: Option<Stated>,
    pub vcpus: Option<Stated>,
    pub ram_gb: Option<Stated>,
    pub os: Option<String>,
    pub gpus: Option<String>,
    pub backend: Option<String>,
    pub max_instances: Option<Stated>,
    pub plan: Option<String>,
    pub plan_price: Option<Stated>,
}

#[derive(Deserialize)]
pub struct PlanService {
    #[serde(rename = "ref")]
    pub name: String,
    pub started_at: Instant,
    pub billed_until: Option<Instant>,
    pub cancelled_at: Option<Instant>,
    pub configurations: Vec<PlanConfiguration>,
    pub billed_elsewhere: Vec<Billed>,
}

/// A configuration that is billed by use has no months and no terms.
#[derive(Deserialize)]
pub struct PlanConfiguration {
    pub from: Instant,
    pub months: Option<NonZeroU8>,
    pub terms: Vec<BilledTerm>,
}

/// A term of a plan, with the prices that were fixed when it was first billed.
#[derive(Deserialize)]
pub struct BilledTerm {
    pub start: NaiveDate,
    pub price: Stated,
    pub discount_percent: Stated,
    pub refund_unused: bool,
    pub setup_fee: Option<Stated>,
    #[serde(default)]
    pub rules: Rules,
}

#[derive(Clone, Deserialize)]
pub struct Agreement {
    pub name: String,
    /// 1 is the most specific.
    pub rank: u8,
    pub from: Instant,
    pub until: Instant,
    pub price_list: Option<String>,
    pub discount_percent: Option<Stated>,
    pub monthly_minimum: Option<Stated>,
    pub upfront: Option<Stated>,
    pub service_class: Option<String>,
    pub class_price: Option<Stated>,
}

#[derive(Clone, Deserialize)]
pub struct Outage {
    pub from: Instant,
    pub until: Instant,
    pub is_maintenance: bool,
}

#[derive(Clone, Deserialize)]
pub struct Fact<'a> {
    pub at: Instant,
    #[serde(borrow)]
    pub source: Cow<'a, str>,
    #[serde(borrow)]
    pub id: Cow<'a, str>,
    pub action: &'a str,
    #[serde(borrow)]
    pub meter: Cow<'a, str>,
    #[serde(borrow)]
    pub resource: Cow<'a, str>,
    /// A number, an object of them, or null.
    pub value: &'a RawValue,
}

pub fn unreadable(cause: impl std::fmt::Display) -> Error {
    refusal!(BadEvidence, "the evidence cannot be read: {cause}")
}

impl<'a> Evidence<'a> {
    pub fn parse(json: &'a str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Heading {
            version: u32,
        }
        match serde_json::from_str::<Heading>(json).map_err(unreadable)?.version {
            1..=3 => serde_json::from_str(json).map_err(unreadable),
            version => {
                refuse!(BadEvidence, "this evidence has version {version}, which needs a newer Tarifa")
            }
        }
    }

    pub fn rules(&self, period_end: NaiveDate) -> Rules {
        self.rules.get(&period_end).copied().unwrap_or_default()
    }

    /// The currency's decimals, to which amounts are rounded.
    pub fn digits(&self) -> i64 {
        self.document.minor_digits.into()
    }

    pub fn fact_count(&self) -> usize {
        let sessions = self.services.iter().map(|service| service.imported_sessions.len());
        self.facts.values().map(Vec::len).chain(sessions).sum()
    }

    pub fn facts(&self, service: &Service) -> impl Iterator<Item = Result<Fact<'a>>> {
        self.facts
            .get(&service.name)
            .into_iter()
            .flatten()
            .map(|raw| serde_json::from_str(raw.get()).map_err(unreadable))
    }
}
