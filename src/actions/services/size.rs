use serde_json::json;
use validator::ValidationError;

use crate::actions::prelude::*;
use crate::domain::catalog::spot_prices::PRICE;
use crate::domain::services::{CAPACITY_GB, COUNT, RAM_GB};
use crate::values::input::{coded, fits};

/// A service's configuration. In a resize, what is left out stays as it is.
#[derive(Clone, Debug, Default, Args, Deserialize, Serialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[command(about = None, long_about = None)]
pub struct Size {
    /// A disk type of the catalog
    #[arg(long, value_name = "NAME")]
    #[validate(length(max = 254))]
    pub disk_type: Option<Text>,
    /// A tariff of the catalog, which prices its traffic
    #[arg(long, value_name = "NAME")]
    #[validate(length(max = 254))]
    pub tariff: Option<Text>,
    /// The size of its disk
    #[arg(long, value_name = "N")]
    #[validate(custom(function = capacity))]
    pub capacity_gb: Option<Number>,
    /// For a VPS, how many vCPUs it has
    #[arg(long, value_name = "N")]
    #[validate(custom(function = count))]
    pub vcpus: Option<Number>,
    /// For a VPS, its memory
    #[arg(long, value_name = "N")]
    #[validate(custom(function = memory))]
    pub ram_gb: Option<Number>,
    /// For a VPS, an operating system of the catalog
    #[arg(long, value_name = "NAME")]
    #[validate(length(max = 254))]
    pub os: Option<Text>,
    /// For a VPS, GPUs of the catalog joined by `+`, or empty for none
    #[arg(long, value_name = "NAMES")]
    #[validate(
        length(max = 1000),
        does_not_contain(pattern = "\0", message = "it cannot hold a zero character")
    )]
    pub gpus: Option<String>,
    /// For an app, a backend of the catalog
    #[arg(long, value_name = "NAME")]
    #[validate(length(max = 254))]
    pub backend: Option<Text>,
    /// For an app, how many instances it may run
    #[arg(long, value_name = "N")]
    #[validate(custom(function = count))]
    pub max_instances: Option<Number>,
    /// A plan of the catalog, which supplies the rest. In a resize, `none` keeps the size and bills it by use
    #[arg(long, value_name = "NAME")]
    #[validate(length(max = 254))]
    pub plan: Option<Text>,
    /// Its own price for a term, before VAT, until its plan changes. Only the provider's accounts can give one
    #[arg(long, value_name = "PRICE")]
    #[validate(custom(function = price))]
    pub plan_price: Option<Number>,
}

impl Size {
    /// The size and any bid as one JSON object, under the names of the import's columns.
    pub(super) fn wanted(
        self,
        context: &Context<'_>,
        max_bid: Option<Number>,
        restart: Option<bool>,
    ) -> Result<serde_json::Value> {
        if self.plan_price.is_some() {
            context.require(Permission::Accounts)?;
        }
        let mut wanted = json!(self);
        (wanted["max_bid"], wanted["restart"]) = (json!(max_bid), json!(restart));
        Ok(wanted)
    }
}

pub fn price(number: &Number) -> Result<(), ValidationError> {
    fits(PRICE, &number.0).map_err(coded("amount"))
}

fn capacity(number: &Number) -> Result<(), ValidationError> {
    fits(CAPACITY_GB, &number.0).map_err(coded("amount"))
}

fn count(number: &Number) -> Result<(), ValidationError> {
    fits(COUNT, &number.0).map_err(coded("amount"))
}

fn memory(number: &Number) -> Result<(), ValidationError> {
    fits(RAM_GB, &number.0).map_err(coded("amount"))
}
