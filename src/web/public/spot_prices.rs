//! The history of spot prices, as a page and as JSON.

use chrono::TimeDelta;
use serde_json::json;

use crate::db::local_time;
use crate::domain::pages::charts::{self, Market, PastPrice};
use crate::web::posted::query_string;
use crate::web::prelude::*;

const SHOWN_PRICES: i64 = 20;
const PRICES_IN_JSON: usize = 10_000;

pub fn routes() -> Vec<Route> {
    routes![page, as_json]
}

#[derive(Template)]
#[template(path = "public/spot_prices.html")]
struct SpotPage {
    markets: Vec<Market>,
    /// None where there is no spot price yet.
    chosen: Option<History>,
}

struct History {
    market: Market,
    chart: Chart,
    latest: Vec<PastPrice>,
}

#[derive(FromForm)]
struct Asked {
    plan: Optional<Text>,
    city: Optional<Text>,
    until: Optional<Moment>,
}

impl Asked {
    /// The first market that has what was asked for.
    fn among(&self, markets: &[Market]) -> Option<Market> {
        let fits = |asked: &Optional<Text>, name: &str| {
            asked.text().is_none_or(|asked| asked.to_lowercase() == name.to_lowercase())
        };
        markets
            .iter()
            .find(|market| fits(&self.plan, &market.plan) && fits(&self.city, &market.city))
            .cloned()
    }
}

fn query_of(market: &Market) -> String {
    query_string(&[("plan", &market.plan), ("city", &market.city)])
}

#[get("/spot-prices")]
async fn page(visitor: Anyone<'_>) -> Reply {
    fn show(visit: &mut Visit<'_>) -> Result<Reply> {
        let (markets, asked) =
            (charts::spot_markets(visit.db, visit.now)?, visit.ui.arrival.query.read::<Asked>()?);
        let history = |market: Market| {
            let chart = Chart::of_prices(&visit.ui, &market.by_day(visit.db, visit.now)?);
            Ok::<_, Error>(History {
                latest: market.history(visit.db, visit.now, SHOWN_PRICES)?,
                chart,
                market,
            })
        };
        let chosen = asked.among(&markets).map(history).transpose()?;
        visit.show(SpotPage { markets, chosen })
    }
    visitor.slow().run(show).await
}

/// Without a plan and a city it gives the present prices. With them it gives that history, newest first.
#[get("/spot-prices.json")]
async fn as_json(visitor: Anyone<'_>) -> Reply {
    fn show(visit: &mut Visit<'_>) -> Result<Reply> {
        let (markets, asked) =
            (charts::spot_markets(visit.db, visit.now)?, visit.ui.arrival.query.read::<Asked>()?);
        if asked.plan.0.is_none() && asked.city.0.is_none() {
            return Ok(Reply::Json(json!({ "currency": visit.ui.currency, "prices": markets })));
        }
        let market = asked.among(&markets).ok_or(refusal!(NotFound))?;
        let until = asked.until.0.map(|until| local_time::resolve(visit.db, until)).transpose()?;
        let until = until.map_or(visit.now, |until| until.min(visit.now));
        let history = market.history(visit.db, until, PRICES_IN_JSON as i64)?;
        let next = history.get(PRICES_IN_JSON - 1).map(|last| last.at - TimeDelta::microseconds(1));
        Ok(Reply::Json(json!({
            "currency": visit.ui.currency,
            "plan": market.plan,
            "city": market.city,
            "history": history,
            "next_until": next,
        })))
    }
    visitor.slow().run(show).await
}
