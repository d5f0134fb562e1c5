//! What a line says of itself: a key and its values, as `sql/billing/wording.sql` makes them.

mod hosting;
mod reader;

pub use reader::Reader;
use rust_decimal::Decimal;
use serde::Deserialize;

#[derive(Clone, Debug, Deserialize)]
#[serde(tag = "key", rename_all = "snake_case")]
pub enum Wording {
    SlaCredit(MissedPromise),
    Policy {
        meter: String,
        policies: Vec<String>,
        records: Option<Decimal>,
        quantity: Option<Decimal>,
        unit: String,
        #[serde(flatten)]
        sampled: Option<Sampled>,
    },
    HourlyPlan(HourlyPlan),
    /// What a correction is of, where that is more than one plan, add-on or pool.
    Several {
        kind: String,
    },
    Setup {
        plan: String,
        price: Decimal,
        discount_percent: Option<Decimal>,
    },
    Addon {
        addon: String,
        shares: Vec<AddonShare>,
    },
    Discount {
        agreement: String,
        /// A promotion's code, which is shown in place of its agreement's name.
        code: Option<String>,
        percent: Decimal,
        charged: Decimal,
    },
    Minimum {
        agreement: String,
        minimum: Decimal,
        spent: Decimal,
    },
    Upfront {
        agreement: String,
        price: Decimal,
    },
    Correction {
        subject: Box<Self>,
        #[serde(default)]
        parts: Vec<Self>,
        due: Option<Decimal>,
        billed: Option<Decimal>,
    },
    /// It takes back a line of an invoice that was reissued.
    Cancellation {
        subject: Box<Self>,
        invoice: String,
        line: String,
    },
    Credit {
        text: String,
        invoice: String,
        line: Option<String>,
    },
    CreditOffset {
        credited: Decimal,
        charged: Decimal,
    },
    OneOff {
        text: String,
        price: Decimal,
    },
    CarriedOver {
        text: String,
    },
    /// Only found as a `subject`, where the earlier line was stored without a wording.
    Text {
        text: String,
    },
    /// Only found as a `subject`: the plans of a term that is corrected.
    Plans {
        plans: Vec<String>,
    },
    #[serde(untagged)]
    Product(Product),
}

/// A quantity times a price.
#[derive(Clone, Debug, Deserialize)]
pub struct Product {
    #[serde(flatten)]
    pub sold: Sold,
    pub counted: Decimal,
    /// The lowest, where there are many.
    pub price: Decimal,
    /// How many prices share the line, where they do.
    pub prices: Option<Decimal>,
    pub highest_price: Option<Decimal>,
    pub cap_hours: Option<Decimal>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(tag = "key", rename_all = "snake_case")]
pub enum Sold {
    Vps {
        os: String,
        os_hourly: Decimal,
        #[serde(default)]
        gpus: Vec<Gpus>,
        vcpus: Decimal,
        per_vcpu_hour: Decimal,
        ram_gb: Decimal,
        per_ram_gb_hour: Decimal,
    },
    App {
        backend: String,
        backend_hourly: Decimal,
        per_instance_hour: Decimal,
        instances: Decimal,
    },
    Licence {
        os: String,
    },
    Startup,
    Storage {
        of: Decimal,
        tariff: String,
        tariff_monthly: Decimal,
        disk_type: String,
        disk_monthly: Decimal,
        capacity_gb: Decimal,
        per_gb_month: Decimal,
    },
    RegionalFee {
        of: Decimal,
        city: String,
    },
    Writes,
    Overage {
        read_gb: Decimal,
        written_gb: Decimal,
        included_gb: Decimal,
    },
    Meter {
        meter: String,
        quantity: Decimal,
        unit: String,
        #[serde(default)]
        tiers: Vec<Tier>,
        #[serde(flatten)]
        sampled: Option<Sampled>,
    },
    Pool {
        pool: String,
        /// Where it is one service's own pool.
        service: Option<String>,
        counts: String,
        earned_gb: Decimal,
    },
    Plan {
        of: Decimal,
        plans: Vec<String>,
        full_price: Decimal,
        discount_percent: Decimal,
    },
    ServiceClass {
        of: Decimal,
        class: String,
    },
}

/// A cap is there only where it lowered the amount.
#[derive(Clone, Debug, Deserialize)]
pub struct HourlyPlan {
    pub plan: String,
    #[serde(default)]
    pub is_spot: bool,
    pub counted: Decimal,
    pub free_seconds: Option<Decimal>,
    /// The lowest. There is none where no time is paid for.
    pub price: Option<Decimal>,
    pub highest_price: Option<Decimal>,
    pub cap: Option<Decimal>,
    pub joint_cap: Option<Decimal>,
}

/// `price` is the monthly price, or what the percentage is of. It was on for `counted` seconds `of` so many.
#[derive(Clone, Debug, Deserialize)]
pub struct AddonShare {
    pub price: Decimal,
    pub percent: Option<Decimal>,
    pub months: Option<Decimal>,
    pub counted: Decimal,
    pub of: Decimal,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Sampled {
    pub aggregate: String,
    pub samples: Decimal,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Gpus {
    pub gpu: String,
    pub count: Decimal,
    pub hourly: Decimal,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Tier {
    pub above: Option<Decimal>,
    pub up_to: Option<Decimal>,
}

/// A measure of quality is there only where it was missed.
#[derive(Clone, Debug, Deserialize)]
pub struct MissedPromise {
    pub class: String,
    pub percent: Decimal,
    pub charged: Decimal,
    pub class_seconds: Decimal,
    pub active_seconds: Decimal,
    pub downtime_seconds: Decimal,
    pub available_percent: Decimal,
    pub promised_percent: Decimal,
    pub bandwidth: Option<Decimal>,
    pub promised_bandwidth: Option<Decimal>,
    pub delay: Option<Decimal>,
    pub promised_delay: Option<Decimal>,
    pub loss: Option<Decimal>,
    pub promised_loss: Option<Decimal>,
}
