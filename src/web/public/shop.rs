//! The shop front: plans, a worked example of what is billed by use, and last the rates.

use crate::domain::pages::example::{self, Example};
use crate::domain::pages::price_list::{Item, PriceList, Vat};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![prices]
}

#[derive(Template)]
#[template(path = "public/shop.html")]
struct ShopPage {
    prices: PriceList,
    vat: Vat,
    vat_countries: Vec<Choice>,
    example: Option<Example>,
}

impl ShopPage {
    /// In TB. A plan has its tariff's allowance.
    fn traffic_of(&self, plan: &Item) -> Option<Decimal> {
        let tariff = self.prices.find("tariffs", plan.size.as_ref()?["tariff"].as_str()?)?;
        Some(tariff.price("included_tb")).filter(|included| !included.is_zero())
    }
}

#[get("/prices")]
async fn prices(visitor: Anyone<'_>) -> Reply {
    fn page(visit: &mut Visit<'_>) -> Result<Reply> {
        let prices = PriceList::of_client(visit.db, visit.ui.actor.own_client(), visit.now)?;
        let (vat, vat_countries) = visit.readers_vat()?;
        let example = example::of_catalog(visit.db, &prices, visit.now)?;
        visit.show(ShopPage { prices, vat, vat_countries, example })
    }
    visitor.slow().run(page).await
}
