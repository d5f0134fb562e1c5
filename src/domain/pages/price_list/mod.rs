//! What is on sale, at the prices that one reader would pay.

mod labels;
mod levels;
mod vat;

use diesel::PgConnection;
use rust_decimal::Decimal;
use serde_json::Value;

pub use labels::{is_money, item_title, term_label, term_value};
pub use levels::{Level, ListedPrice, level_of, offered_levels, stated_by};
pub use vat::{ConsumerVat, Vat, consumer_vat};

use crate::db::rows::{query, rows};
use crate::domain::services::ServiceKey;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::kinds::PlanBilling;

rows! {
    /// Its prices are before VAT.
    pub struct Item {
        pub section: String,
        pub name: String,
        pub country: Option<String>,
        /// Of a plan or a meter.
        pub kind: Option<String>,
        pub months: Option<i32>,
        pub size: Option<Value>,
        pub unit: Option<String>,
        pub per: Option<String>,
        terms: Vec<String>,
        prices: Vec<Decimal>,
        tier_limits: Vec<Option<Decimal>>,
        tier_prices: Vec<Decimal>,
        credit_steps: Vec<Decimal>,
        credit_percents: Vec<Decimal>,
        pub policy: Option<String>,
        policy_terms: Vec<String>,
        policy_prices: Vec<Decimal>,
        pub billing: Option<PlanBilling>,
        /// A spot plan's lowest present price, in any city.
        pub spot_price: Option<Decimal>,
        /// The pool of a tariff.
        pub pool: Option<String>,
        /// Which traffic a tariff or a pool counts.
        pub counts: String,
        /// Which sample a meter bills.
        pub aggregate: Option<String>,
        is_retired: bool,
    }

    struct Name {
        name: String,
    }
}

pub struct Tier {
    pub over: Option<Decimal>,
    pub up_to: Option<Decimal>,
    pub price: Decimal,
}

impl Item {
    /// 0 where its section has no such term.
    pub fn price(&self, term: &str) -> Decimal {
        self.terms
            .iter()
            .position(|known| known == term)
            .map_or(Decimal::ZERO, |index| self.prices[index].normalize())
    }

    /// None where it is 0.
    pub fn charged(&self, term: &str) -> Option<Decimal> {
        Some(self.price(term)).filter(|price| !price.is_zero())
    }

    pub fn stands_alone(&self) -> bool {
        self.charged("standalone").is_some()
    }

    pub fn is_spot(&self) -> bool {
        self.billing == Some(PlanBilling::Spot)
    }

    /// Whether it is a plan that leaves the operating system to the order.
    pub fn lets_choose_os(&self) -> bool {
        self.kind.as_deref() == Some("vps") && self.size.as_ref().is_some_and(|size| size["os"].is_null())
    }

    pub fn tiers(&self) -> Vec<Tier> {
        let floors = [None].into_iter().chain(self.tier_limits.iter().copied());
        let tiers = floors.zip(self.tier_limits.iter().zip(&self.tier_prices));
        tiers.map(|(over, (up_to, price))| Tier { over, up_to: *up_to, price: *price }).collect()
    }

    /// Each availability, and the share that is credited below it.
    pub fn credits(&self) -> Vec<(Decimal, Decimal)> {
        let steps = self.credit_steps.iter().copied().zip(self.credit_percents.iter().copied());
        steps.filter(|(_, percent)| !percent.is_zero()).collect()
    }

    pub fn policy_prices(&self) -> Vec<(&str, Decimal)> {
        self.policy_terms.iter().map(String::as_str).zip(self.policy_prices.iter().copied()).collect()
    }
}

pub struct PriceList(Vec<Item>);

impl PriceList {
    /// With the prices that are agreed for the client, or for everyone.
    pub fn of_client(
        connection: &mut PgConnection,
        client_id: Option<ClientId>,
        now: Instant,
    ) -> Result<Self> {
        let sql = "SELECT * FROM pages.items(rating.agreed_sheet($1, NULL, NULL, $2), $2)";
        query(sql).with(client_id).with(now).all(connection).map(Self)
    }

    pub fn of_service(connection: &mut PgConnection, service: ServiceKey, now: Instant) -> Result<Self> {
        let sql = "
            SELECT item.*
            FROM services AS service
            CROSS JOIN LATERAL pages.items(rating.agreed_sheet($1, $2, service.city_id, $3), $3) AS item
            WHERE (service.client_id, service.id) = ($1, $2)";
        query(sql).with(service.client_id).with(service.service_id).with(now).all(connection).map(Self)
    }

    /// Its items that are on sale.
    pub fn section(&self, section: &str) -> Vec<&Item> {
        self.0.iter().filter(|item| item.section == section && !item.is_retired).collect()
    }

    pub fn has(&self, section: &str) -> bool {
        !self.section(section).is_empty()
    }

    /// Puts back on sale the retired items that these names and sections pick.
    pub fn keep(&mut self, is_kept: impl Fn(&str, &str) -> bool) {
        self.0.iter_mut().for_each(|item| item.is_retired &= !is_kept(&item.section, &item.name));
    }

    /// The one item of a section such as `vps` has an empty name.
    pub fn find(&self, section: &str, name: &str) -> Option<&Item> {
        self.0.iter().find(|item| item.section == section && item.name.to_lowercase() == name.to_lowercase())
    }

    /// Those by the hour, then the shorter terms, and spot plans last. Within each, the cheaper come first.
    pub fn plans(&self) -> Vec<&Item> {
        let mut plans = self.section("plans");
        plans.sort_by_key(|plan| {
            (plan.is_spot(), plan.months, plan.price("price"), plan.price("hourly"), plan.spot_price)
        });
        plans
    }

    /// The pool of a tariff.
    pub fn pool_of(&self, tariff: &Item) -> Option<&Item> {
        self.find("traffic_pools", tariff.pool.as_ref()?)
    }

    /// Whether this kind has prices outside a plan. A catalog of plans may list disks and systems only for those,
    /// unpriced, and must not then sell any size for nothing.
    pub fn prices_by_use(&self, kind: &str) -> bool {
        let terms: &[_] = match kind {
            "vps" => &[("vps", "per_vcpu_hour"), ("vps", "per_ram_gb_hour")],
            "app" => &[("app", "per_instance_hour"), ("backends", "hourly")],
            "storage" => &[("disk_types", "per_gb_month"), ("disk_types", "monthly")],
            _ => return true,
        };
        let is_priced = |(section, term): &(&str, &str)| {
            self.section(section).iter().any(|item| item.charged(term).is_some())
        };
        terms.iter().any(is_priced) || self.0.iter().all(|item| item.section != "plans")
    }

    pub fn sells_by_use(&self) -> bool {
        ["vps", "app", "storage"].iter().any(|kind| self.sells(kind))
    }

    /// Whether there is all that a service of this kind is made of, apart from a plan.
    pub fn sells(&self, kind: &str) -> bool {
        let has_storage = ["cities", "disk_types", "tariffs"].iter().all(|section| self.has(section));
        match kind {
            _ if !self.prices_by_use(kind) => false,
            "plan" => self.has("plans") && self.has("cities"),
            "vps" => has_storage && self.has("operating_systems"),
            "app" => has_storage && self.has("backends"),
            "storage" => has_storage,
            _ => self.has("cities"),
        }
    }
}

/// The meters that a service has reported, or that its agent will.
pub fn meters_of(connection: &mut PgConnection, service: ServiceKey) -> Result<Vec<String>> {
    let sql = "
        SELECT name::text FROM pages.service_meters JOIN meters ON id = meter_id
        WHERE (client_id, service_id) = ($1, $2) ORDER BY name";
    let found: Vec<Name> = query(sql).with(service.client_id).with(service.service_id).all(connection)?;
    Ok(found.into_iter().map(|meter| meter.name).collect())
}
