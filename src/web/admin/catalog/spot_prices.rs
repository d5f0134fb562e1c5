//! The form for a spot price.

use crate::actions::catalog::ReportSpotPrice;
use crate::domain::pages::price_list::PriceList;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![form, save]
}

#[derive(Template)]
#[template(path = "admin/catalog/spot_price.html")]
struct SpotPricePage {
    plans: Vec<Choice>,
    cities: Vec<Choice>,
}

#[derive(FromForm)]
struct NewPrice {
    plan: Text,
    city: Text,
    price: Text,
    at: Optional<Moment>,
    reason: Optional<Text>,
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let mut prices = PriceList::of_client(visit.db, None, visit.now)?;
    // What runs on a retired plan still needs its prices.
    prices.keep(|_, _| true);
    let mut plans = visit.ui.items(&prices, "plans");
    plans.retain(|choice| prices.find("plans", &choice.value).is_some_and(|plan| plan.is_spot()));
    let cities = visit.ui.items(&prices, "cities");
    visit.show(SpotPricePage { plans, cities })
}

#[get("/spot-prices/new")]
async fn form(staff: May<'_, ReportSpotPrice>) -> Reply {
    staff.run(page).await
}

#[post("/spot-prices/new", data = "<form>")]
async fn save(staff: May<'_, ReportSpotPrice>, form: Posted<NewPrice>) -> Reply {
    fn report(visit: &mut Visit<'_>, form: NewPrice) -> Result<Reply> {
        let NewPrice { plan, city, price, at, reason } = form;
        let price = visit.amount("price", &price)?;
        let outcome = format!("The price of {} for {plan} in {city} is on record.", visit.ui.money(price.0));
        visit.perform(ReportSpotPrice { plan, city, price, at: at.0, reason: reason.0 })?;
        Reply::done("/admin/spot-prices/new", outcome)
    }
    staff.submit(form, report, page).await
}
