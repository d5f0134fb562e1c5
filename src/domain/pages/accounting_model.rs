//! How each charge is measured, from the live catalog, in a reader's words.

use diesel::PgConnection;
use rust_decimal::Decimal;
use serde::Serialize;

use crate::db::rows::{query, rows};
use crate::domain::catalog::installation::{self, Installation};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::language::{Phrase, Words};

rows! {
    struct Fixed {
        kind: String,
        instance: Option<String>,
        increment: Option<String>,
        cap_hours: Option<Decimal>,
        is_prorated: bool,
        is_measurable: bool,
    }

    struct Metered {
        name: String,
        kind: String,
        unit: Option<String>,
        per: Option<String>,
        scale: Option<Decimal>,
        has_checkpoint: bool,
        policy: Option<String>,
        has_tiers: bool,
        is_measurable: bool,
        aggregate: Option<String>,
    }

    struct OfItems {
        kind: String,
        rule: String,
        increment: Option<String>,
        names: Vec<String>,
    }
}

/// In English, this is also the published JSON.
#[derive(Serialize)]
pub struct Charge {
    pub charge: String,
    #[serde(skip)]
    pub title: String,
    pub measured: Option<String>,
    pub unit: Option<String>,
    pub starts: Option<String>,
    pub stops: Option<String>,
    pub counted_in: Option<String>,
    pub checkpoint: Option<String>,
    pub time_zone: String,
    pub rounding: String,
    pub on_failure: Option<String>,
    pub client_can_measure: bool,
}

impl Charge {
    /// Each part is the message `model-KIND-PART`, where there is one.
    fn of_kind(kind: &str, books: &Installation, words: &Words) -> Self {
        let set = format!("model-{kind}");
        let part = |part: &str| words.has(&set, part).then(|| words.name(&set, part).to_string());
        let cent = words.number(Decimal::new(1, books.minor_digits.unsigned_abs()));
        Self {
            charge: kind.into(),
            title: String::new(),
            measured: part("measured"),
            unit: part("unit"),
            starts: part("starts"),
            stops: part("stops"),
            counted_in: part("counted"),
            checkpoint: part("checkpoint"),
            time_zone: books.time_zone.clone(),
            rounding: words
                .say("model-rounding")
                .with("cent", cent)
                .with("currency", &books.currency)
                .to_string(),
            on_failure: part("failure"),
            client_can_measure: true,
        }
    }

    fn fixed(row: Fixed, books: &Installation, words: &Words) -> Self {
        let shared = match row.kind.as_str() {
            "storage" | "regional_fee" => "fee",
            "writes" | "overage" => "traffic",
            "service_class" | "sla_credit" => "level",
            "discount" | "minimum" | "upfront" => "agreed",
            own => own,
        };
        let (own, mut charge) = (Self::of_kind(&row.kind, books, words), Self::of_kind(shared, books, words));
        (charge.charge, charge.measured, charge.unit) = (own.charge, own.measured, own.unit.or(charge.unit));
        charge.title = words.name("charge", &row.kind).to_string();
        charge.client_can_measure = row.is_measurable;
        if let Some(instance) = &row.instance {
            charge.charge = format!("{}, of {}", row.kind, instance.to_uppercase());
            charge.title = format!("{} · {}", charge.title, words.name("kind", instance));
        }
        let counted = match (shared, row.increment, row.cap_hours) {
            ("compute", Some(step), None) => Some(words.say("model-in-steps").with("step", step)),
            ("compute", Some(step), Some(cap)) => {
                Some(words.say("model-in-steps-capped").with("step", step).with("hours", words.typed(cap)))
            }
            ("fee", ..) if row.is_prorated => Some(words.say("model-by-date")),
            ("fee", ..) => Some(words.say("model-by-period")),
            _ => None,
        };
        charge.counted_in = counted.as_ref().map(Phrase::to_string).or(charge.counted_in);
        charge.unit = charge.unit.or(Some(books.currency.clone()));
        charge
    }

    fn of_items(row: OfItems, books: &Installation, words: &Words) -> Self {
        let (own, names) = (Self::of_kind(&row.rule.replace('_', "-"), books, words), row.names.join(", "));
        // Where running time is counted from sessions, they begin and end as they do without a plan.
        let shared = Self::of_kind(if row.increment.is_some() { "compute" } else { "fee" }, books, words);
        let steps = row.increment.map(|step| words.say("model-in-steps").with("step", step).to_string());
        Self {
            charge: format!("{}, of {names}", row.kind),
            title: format!("{} · {names}", words.name("charge", &row.kind)),
            unit: own.unit.or(shared.unit),
            starts: own.starts.or(shared.starts),
            stops: own.stops.or(shared.stops),
            counted_in: steps.or(own.counted_in),
            on_failure: own.on_failure.or(shared.on_failure),
            ..own
        }
    }

    fn metered(meter: Metered, books: &Installation, words: &Words) -> Self {
        let mut charge = Self::of_kind(&meter.kind, books, words);
        let measured = charge.measured.take().unwrap_or_default();
        charge.measured = Some(match &meter.policy {
            Some(policy) => {
                words.say("model-by-policy").with("measured", measured).with("policy", policy).to_string()
            }
            None if meter.has_tiers => words.say("model-in-tiers").with("measured", measured).to_string(),
            None => measured,
        });
        let unit = meter_unit(words, &meter.kind, meter.unit.as_deref(), meter.per.as_deref());
        charge.unit = Some(match meter.scale {
            Some(scale) => {
                words.say("model-scaled").with("unit", unit).with("scale", words.typed(scale)).to_string()
            }
            None => unit,
        });
        let counted = match (meter.has_checkpoint, &meter.per) {
            _ if meter.aggregate.is_some() => {
                words.name("model-aggregate", meter.aggregate.unwrap_or_default())
            }
            (true, _) => words.say("model-whole-days"),
            (false, Some(_)) => words.say("model-level-counted"),
            (false, None) => words.say("model-traffic-counted"),
        };
        let checkpoint = words.say("model-midnight");
        Self {
            charge: meter.name.clone(),
            title: meter.name,
            counted_in: Some(counted.to_string()),
            checkpoint: meter.has_checkpoint.then(|| checkpoint.to_string()),
            client_can_measure: meter.is_measurable,
            ..charge
        }
    }
}

/// What one of a meter's prices buys, such as "GiB-month".
pub fn meter_unit(words: &Words, kind: &str, unit: Option<&str>, per: Option<&str>) -> String {
    let translated = unit
        .filter(|unit| ["thousand", "million"].contains(unit))
        .map(|unit| words.name("unit", unit).to_string());
    match (translated.as_deref().or(unit), per.map(|per| words.name("unit", per).to_string())) {
        (Some(unit), Some(per)) => format!("{unit}-{per}"),
        (Some(unit), None) => unit.into(),
        (None, Some(per)) => per,
        (None, None) => words.name("unit", if kind == "record" { "record" } else { "unit" }).to_string(),
    }
}

pub fn charges(connection: &mut PgConnection, words: &Words, now: Instant) -> Result<Vec<Charge>> {
    let Some(books) = installation::find(connection)? else { return Ok(Vec::new()) };
    let fixed: Vec<Fixed> = query("SELECT * FROM pages.charges($1)").with(now).all(connection)?;
    let meters: Vec<Metered> = query("SELECT * FROM pages.metered_charges($1)").with(now).all(connection)?;
    let after_usage = ["service_class", "sla_credit", "discount", "minimum", "upfront"];
    let meters_from = fixed.iter().position(|row| after_usage.contains(&&*row.kind)).unwrap_or(fixed.len());
    let mut charges: Vec<_> = fixed.into_iter().map(|row| Charge::fixed(row, &books, words)).collect();
    let of_items: Vec<OfItems> = query("SELECT * FROM pages.item_charges($1)").with(now).all(connection)?;
    let of_items = of_items.into_iter().map(|row| Charge::of_items(row, &books, words));
    let meters = meters.into_iter().map(|meter| Charge::metered(meter, &books, words));
    charges.splice(meters_from..meters_from, of_items.chain(meters));
    Ok(charges)
}
