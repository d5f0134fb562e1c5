//! The fields that go with a size on an order or a change: add-ons, and a spot plan's bid.

use super::size::item_field;
use crate::domain::pages::price_list::PriceList;
use crate::values::input::Number;
use crate::web::prelude::*;

#[derive(FromForm)]
pub struct BidForm {
    max_bid: Optional<Text>,
    restart: bool,
}

/// Both are None unless it is for a spot plan.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bid {
    pub max_bid: Option<Number>,
    pub restart: Option<bool>,
}

impl BidForm {
    pub fn read(self, visit: &mut Visit<'_>) -> Result<Bid> {
        let max_bid = visit.amount("max_bid", &self.max_bid.required("max_bid")?)?;
        Ok(Bid { max_bid: Some(max_bid), restart: Some(self.restart) })
    }
}

/// A form hides its bid while another plan is chosen, and may still hold what was typed before.
pub fn bid_for(visit: &mut Visit<'_>, prices: &PriceList, plan: Option<&str>) -> Result<Bid> {
    match plan.and_then(|plan| prices.find("plans", plan)) {
        Some(plan) if plan.is_spot() => visit.ui.form.values.read::<BidForm>()?.read(visit),
        _ => Ok(Bid::default()),
    }
}

pub fn addon_field(addon: &str) -> String {
    item_field("addon", addon)
}

pub fn ticked_addons(visit: &Visit<'_>, prices: &PriceList) -> Vec<Text> {
    let ticked = prices
        .section("addons")
        .into_iter()
        .filter(|addon| !visit.typed(&addon_field(&addon.name)).is_empty());
    ticked.filter_map(|addon| addon.name.parse().ok()).collect()
}
