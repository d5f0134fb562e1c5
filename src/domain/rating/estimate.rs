//! The calculator: a workload's first twelve months, priced by the real views in a transaction that is rolled back.

use std::collections::BTreeMap;

use chrono::{Datelike, Months, NaiveDate};
use diesel::prelude::*;
use diesel::sql_types::{Date, Jsonb, Numeric, Text};
use rust_decimal::prelude::ToPrimitive;
use rust_decimal::{Decimal, RoundingStrategy};
use serde::Deserialize;
use serde_json::{Map, Value, json};
use serde_saphyr::UserMessageFormatter;

use crate::db::{self, local_time};
use crate::domain::catalog::spot_prices::PRICE;
use crate::domain::catalog::{self, CatalogFile, installation};
use crate::domain::services::{CAPACITY_GB, COUNT, RAM_GB};
use crate::values::clock::Instant;
use crate::values::error::{Error, Result, refusal, refuse};
use crate::values::moment::Moment;
use crate::values::tabular::{self, Kind};

const MAX_SERVICES: i64 = 50;
pub const AMOUNT: Kind = Kind::Decimal { may_be_zero: true, max: 10_000_000 };
pub const HOURS: Kind = Kind::Decimal { may_be_zero: true, max: 744 };
const SERVICE_KEYS: [(&str, Kind); 19] = [
    ("kind", Kind::Choice(&["vps", "app", "storage"])),
    ("plan", Kind::Label),
    ("count", Kind::Whole { min: 0, max: MAX_SERVICES }),
    ("hours", HOURS),
    ("starts", Kind::Whole { min: 1, max: 100 }),
    ("vcpus", COUNT),
    ("ram_gb", RAM_GB),
    ("os", Kind::Label),
    ("gpus", Kind::Text),
    ("backend", Kind::Label),
    ("max_instances", COUNT),
    ("capacity_gb", CAPACITY_GB),
    ("growth_gb", AMOUNT),
    ("disk_type", Kind::Label),
    ("tariff", Kind::Label),
    ("read_gb", AMOUNT),
    ("written_gb", AMOUNT),
    ("addons", Kind::Text),
    ("max_bid", PRICE),
];

/// Every scalar is text, so that no number passes through a float.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Workload {
    pub from: Option<NaiveDate>,
    pub city: Option<String>,
    pub services: Vec<BTreeMap<String, String>>,
    pub meters: BTreeMap<String, MeterUse>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MeterUse {
    pub monthly: Option<String>,
    pub level: Option<String>,
    pub daily_growth: Option<String>,
    hourly: Option<BTreeMap<String, String>>,
}

/// What one column of a comparison changes.
#[derive(Clone, Copy, Default)]
pub struct Variant<'a> {
    pub city: Option<&'a str>,
    pub tariff: Option<&'a str>,
    pub catalog: Option<&'a CatalogFile>,
}

#[derive(QueryableByName)]
struct Cost {
    #[diesel(sql_type = Date)]
    month: NaiveDate,
    #[diesel(sql_type = Text)]
    kind: String,
    #[diesel(sql_type = Numeric)]
    amount: Decimal,
    #[diesel(sql_type = Numeric)]
    unrounded: Decimal,
}

/// A year's amounts, before VAT.
pub struct Estimate {
    pub months: Vec<(NaiveDate, Decimal)>,
    /// Each kind of line in the first month.
    pub first_month: Vec<(String, Decimal)>,
    pub total: Decimal,
    /// Each kind of line over the year, before monthly rounding.
    pub kinds: Vec<(String, Decimal)>,
}

fn checked(field: &str, kind: Kind, text: &str) -> Result<Value> {
    let fault = |cause: String| Error::unreadable(field, format!("{text:?}: {cause}"));
    match kind.read_argument(text).map_err(fault)? {
        tabular::Value::Number(_) if text.contains(',') => Err(fault("write it with no commas".into())),
        tabular::Value::Number(number) => Ok(json!(number)),
        tabular::Value::Text(text) => Ok(text.replace('\0', " ").into()),
        tabular::Value::Moment(_) => Ok(text.into()),
    }
}

impl Workload {
    pub fn parse(yaml: &str) -> Result<Self> {
        let fault = |cause: serde_saphyr::Error| cause.render_with_formatter(&UserMessageFormatter);
        serde_saphyr::from_str(yaml)
            .map_err(|cause| refusal!(BadWorkload, "the workload cannot be read: {}", fault(cause)))
    }

    fn as_json(&self, tariff: Option<&str>) -> Result<Value> {
        let (mut services, mut meters) = (Vec::new(), Map::new());
        for stated in &self.services {
            let is_on_plan = stated.contains_key("plan");
            let mut service = json!({ "kind": if is_on_plan { "plan" } else { "vps" } });
            for (key, text) in stated {
                let Some((_, kind)) = SERVICE_KEYS.iter().find(|(known, _)| known == key) else {
                    refuse!(
                        BadWorkload,
                        "a service has no key {key:?}; it has: {}",
                        SERVICE_KEYS.map(|(key, _)| key).join(", ")
                    );
                };
                service[key] = checked(key, *kind, text)?;
            }
            tariff.filter(|_| !is_on_plan).inspect(|tariff| service["tariff"] = json!(tariff));
            let count = service["count"].as_str().and_then(|count| count.parse::<Decimal>().ok()?.to_usize());
            services.extend(std::iter::repeat_n(service, count.unwrap_or(1)));
            if services.len() > MAX_SERVICES as usize {
                refuse!(BadWorkload, "a workload can have {MAX_SERVICES} services");
            }
        }
        for (name, used) in &self.meters {
            let mut meter = Map::new();
            for (key, text) in
                [("monthly", &used.monthly), ("level", &used.level), ("daily_growth", &used.daily_growth)]
            {
                meter.extend(
                    text.as_ref()
                        .map(|text| checked(key, CAPACITY_GB, text))
                        .transpose()?
                        .map(|value| (key.into(), value)),
                );
            }
            if let Some(record) = &used.hourly {
                let value =
                    |(key, text): (&String, &String)| Ok((key.clone(), checked(key, CAPACITY_GB, text)?));
                meter.insert("hourly".into(), record.iter().map(value).collect::<Result<_>>()?);
            }
            meters.insert(name.replace('\0', " "), meter.into());
        }
        Ok(json!({ "services": services, "meters": meters }))
    }

    pub fn estimate(
        &self,
        connection: &mut PgConnection,
        variant: Variant<'_>,
        now: Instant,
    ) -> Result<Estimate> {
        let workload = self.as_json(variant.tariff)?;
        let city =
            variant.city.or(self.city.as_deref()).ok_or_else(|| Error::unreadable("city", "name a city"))?;
        db::rolled_back(connection, |connection| {
            let today = local_time::date(connection, now)?;
            let first_day = self.from.unwrap_or(today + Months::new(1)).with_day(1).unwrap_or(today);
            if self
                .from
                .is_some_and(|from| from != first_day || from.year() < 1971 || from > today + Months::new(12))
            {
                refuse!(BadWorkload, "`from` must be the first of a month, and at most a year ahead");
            }
            if let Some(file) = variant.catalog {
                // Two days early, since the file itself may be what sets the time zone.
                let since = local_time::resolve(connection, Moment::Date(first_day - chrono::Days::new(2)))?;
                catalog::try_draft(connection, file, since..since + Months::new(13), now)?;
            }
            let digits = installation::get(connection)?.minor_digits.unsigned_abs();
            let query =
                diesel::sql_query("SELECT * FROM billing.estimate($1, $2, $3)").bind::<Date, _>(first_day);
            let costs =
                query.bind::<Text, _>(city.replace('\0', " ")).bind::<Jsonb, _>(workload).load(connection)?;
            Ok(summed(&costs, first_day, digits))
        })
    }
}

fn summed(costs: &[Cost], first_day: NaiveDate, digits: u32) -> Estimate {
    let zero = Decimal::new(0, digits);
    let month = |elapsed| {
        let start = first_day + Months::new(elapsed);
        let amounts = costs.iter().filter(|cost| cost.month == start).map(|cost| cost.amount);
        (start, amounts.fold(zero, |sum, amount| sum + amount))
    };
    let mut kinds = Vec::<(String, Decimal)>::new();
    for cost in costs {
        match kinds.iter_mut().find(|(kind, _)| *kind == cost.kind) {
            Some((_, sum)) => *sum += cost.unrounded,
            None => kinds.push((cost.kind.clone(), cost.unrounded)),
        }
    }
    // Six decimals first, so that twelve quotients that were cut off cannot tip a half.
    let rounded =
        |sum: Decimal, digits| sum.round_dp_with_strategy(digits, RoundingStrategy::MidpointAwayFromZero);
    kinds.iter_mut().for_each(|(_, sum)| *sum = rounded(rounded(*sum, 6), digits));
    let months: Vec<_> = (0..12).map(month).collect();
    let first_month =
        costs.iter().filter(|cost| cost.month == first_day).map(|cost| (cost.kind.clone(), cost.amount));
    Estimate {
        first_month: first_month.collect(),
        total: months.iter().fold(zero, |sum, (_, amount)| sum + amount),
        months,
        kinds,
    }
}

/// A label, and then an amount for each estimate: the months, their total, and each kind.
pub fn side_by_side(estimates: &[Estimate]) -> Vec<Vec<String>> {
    let labelled = |estimate: &Estimate| {
        let kinds =
            estimate.kinds.iter().map(|(kind, sum)| (format!("{kind}, before monthly rounding"), *sum));
        estimate
            .months
            .iter()
            .map(|(month, amount)| (month.format("%b %Y").to_string(), *amount))
            .chain([("Total".into(), estimate.total)])
            .chain(kinds)
            .collect::<Vec<_>>()
    };
    let mut rows = Vec::<Vec<String>>::new();
    for (column, estimate) in estimates.iter().enumerate() {
        for (label, amount) in labelled(estimate) {
            let row = rows.iter().position(|row| row[0] == label).unwrap_or_else(|| {
                rows.push([vec![label], vec!["0".into(); estimates.len()]].concat());
                rows.len() - 1
            });
            rows[row][column + 1] = amount.to_string();
        }
    }
    rows
}
