//! The shop front: plans, a worked example of what is billed by use, and last the rates.

use crate::domain::pages::example::{self, Example};
use crate::domain::pages::price_list::{Item, PriceList, Vat};
use crate::web::prelude::*;
use crate::web::ui::Ui;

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
    fn has_licences(&self) -> bool {
        self.prices.plans().into_iter().any(Item::lets_choose_os)
    }

    /// A plan has its tariff's allowance.
    fn traffic_of(&self, ui: &Ui, plan: &Item) -> Option<String> {
        let tariff = self.prices.find("tariffs", plan.size.as_ref()?["tariff"].as_str()?)?;
        let phrase = ui.say(if tariff.pool.is_some() { "traffic-tb-pooled" } else { "traffic-tb" });
        Some(phrase.with("size", ui.number(tariff.charged("included_tb")?)).to_string())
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
