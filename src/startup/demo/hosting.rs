//! The demo's client with plans by the hour, and the spot prices.

use chrono::{Datelike, Days, NaiveDate, TimeDelta};
use rust_decimal::Decimal;
use serde_json::json;

use super::at_hour;
use super::provider::Usage;
use crate::values::clock::Instant;

pub const CLIENT: &str = "agency@example.com";
/// Days after the demo's first.
const STARTS: u64 = 5;
const BID_IN_THOUSANDTHS: i64 = 50;

pub fn services(first_day: NaiveDate) -> String {
    let start = first_day + Days::new(STARTS);
    format!(
        "ref,started_at,client,kind,city,plan,os,addons,max_bid\n\
         sites,{start},{CLIENT},vps,Porto,cloud-4,debian,backup+ipv4,\n\
         staging,{start},{CLIENT},vps,Porto,cloud-2,debian,,\n\
         encoder,{start},{CLIENT},vps,Porto,spot-8,,,{}\n",
        Decimal::new(BID_IN_THOUSANDTHS, 3)
    )
}

/// The prices of a day's four quarters, in thousandths. Now and then the evening's is above the bid.
fn prices_on(day: NaiveDate) -> [i64; 4] {
    let mut random = fastrand::Rng::with_seed(day.num_days_from_ce().unsigned_abs().into());
    [random.i64(18..26), random.i64(24..36), random.i64(28..46), random.i64(30..58)]
}

pub fn spot_prices(days: impl Iterator<Item = NaiveDate>, now: Instant) -> String {
    let mut file = String::from("plan,city,at,price\n");
    for day in days {
        for (quarter, price) in
            (0..).zip(prices_on(day)).filter(|(quarter, _)| at_hour(day, quarter * 6) <= now)
        {
            for (city, extra) in [("Porto", 0), ("Frankfurt", 4), ("Oslo", 7)] {
                file += &format!(
                    "spot-8,{city},{},{}\n",
                    at_hour(day, quarter * 6).to_rfc3339(),
                    Decimal::new(price + extra, 3)
                );
            }
        }
    }
    file
}

/// Adds what happened on `days`, as far as it is known at `now`.
pub fn add_usage(
    usage: &mut Usage,
    first_day: NaiveDate,
    days: impl Iterator<Item = NaiveDate>,
    now: Instant,
) {
    let start = first_day + Days::new(STARTS);
    for day in days.filter(|day| *day >= start && at_hour(*day, 23) <= now) {
        let mut random = fastrand::Rng::with_seed(day.num_days_from_ce().unsigned_abs().into());
        let morning = at_hour(day, 8).to_rfc3339();
        if day == start {
            usage.sessions += &format!("sites,{morning},\nstaging,{morning},\n");
        }
        // The encoder works until late, unless it is outbid.
        let stop = at_hour(day, if prices_on(day)[3] > BID_IN_THOUSANDTHS { 18 } else { 21 })
            + TimeDelta::seconds(4);
        let opening = at_hour(day, 14) + TimeDelta::minutes(30);
        usage.sessions += &format!("encoder,{},{}\n", opening.to_rfc3339(), stop.to_rfc3339());
        for (service, daily_gb) in [("sites", 85), ("staging", 4)] {
            let bytes = daily_gb * 1_000_000 * random.u64(400..1600);
            usage.transfers += &format!("{day}-read,{service},{morning},read,{bytes},\n");
        }
        for hour in (2..23).step_by(4) {
            let (at, burst) = (at_hour(day, hour), if random.u8(..30) == 0 { 3 } else { 1 });
            let event = json!({
                "specversion": "1.0", "source": "demo", "id": format!("bandwidth-{at}"), "type": "bandwidth",
                "subject": "sites", "time": at, "data": { "value": random.i64(20..40 + 3 * hour) * burst },
            });
            usage.events += &format!("{event}\n");
        }
    }
}
