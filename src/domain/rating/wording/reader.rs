//! Puts a line into its reader's language, with the items' titles and without the parts that are zero.

use rust_decimal::Decimal;

use super::{HourlyPlan, MissedPromise, Product, Sold, Tier, Wording};
use crate::domain::catalog::texts::Texts;
use crate::values::language::{Phrase, Words};

#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub words: &'a Words,
    pub texts: &'a Texts,
}

impl Reader<'_> {
    pub(in crate::domain::rating) fn description(&self, wording: &Wording) -> String {
        let agreed = |kind: &str, agreement: &str| {
            self.say("line-agreed").with("charge", self.words.name("charge", kind)).with("name", agreement)
        };
        let phrase = match wording {
            Wording::Product(product) => return self.what_is_sold(product),
            Wording::Policy { meter, sampled, .. } => return self.meter(meter, sampled),
            Wording::HourlyPlan(HourlyPlan { plan, is_spot, .. }) => self
                .say(if *is_spot { "line-spot-plan" } else { "line-hourly-plan" })
                .with("name", self.texts.title("plans", plan)),
            Wording::Setup { plan, .. } => {
                self.say("line-setup").with("name", self.texts.title("plans", plan))
            }
            Wording::Addon { addon, .. } => {
                self.say("line-addon").with("name", self.texts.title("addons", addon))
            }
            Wording::Correction { subject, .. } | Wording::Cancellation { subject, .. } => {
                return self.description(subject);
            }
            Wording::Credit { text, .. }
            | Wording::OneOff { text, .. }
            | Wording::CarriedOver { text }
            | Wording::Text { text } => return text.clone(),
            Wording::Plans { plans } => self.plans(plans),
            Wording::Several { kind } => self.words.name("charge", kind),
            Wording::SlaCredit(missed) => {
                self.say("line-sla-credit").with("name", self.texts.title("service_classes", &missed.class))
            }
            Wording::Discount { code: Some(code), .. } => self.say("line-code").with("code", code),
            Wording::Discount { agreement, .. } => agreed("discount", agreement),
            Wording::Minimum { agreement, .. } => agreed("minimum", agreement),
            Wording::Upfront { agreement, .. } => agreed("upfront", agreement),
            Wording::CreditOffset { .. } => self.say("line-credit-offset"),
        };
        phrase.to_string()
    }

    fn what_is_sold(&self, product: &Product) -> String {
        // Where many prices share the line, the values are those of only one of them.
        let is_single = product.prices.is_none();
        let phrase = match &product.sold {
            Sold::Meter { meter, sampled, .. } => return self.meter(meter, sampled),
            Sold::Licence { os } if is_single => {
                self.say("line-licence").with("name", self.texts.title("operating_systems", os))
            }
            Sold::Licence { .. } => self.say("charge-licence"),
            Sold::Pool { pool, service: None, .. } => {
                self.say("line-pool").with("name", self.texts.title("traffic_pools", pool))
            }
            Sold::Pool { service: Some(service), .. } => self.say("line-own-pool").with("service", service),
            Sold::Vps { .. } | Sold::App { .. } => self.say("charge-compute"),
            Sold::Startup => self.say("charge-startup"),
            Sold::Storage { capacity_gb, disk_type, .. } if is_single => self
                .say("line-storage")
                .with("size", self.number(*capacity_gb))
                .with("disk", self.texts.title("disk_types", disk_type)),
            Sold::Storage { .. } => self.say("kind-storage"),
            Sold::RegionalFee { city, .. } => {
                self.say("line-regional-fee").with("city", self.texts.title("cities", city))
            }
            Sold::Writes => self.say("charge-writes"),
            Sold::Overage { .. } => self.say("charge-overage"),
            Sold::Plan { plans, .. } if is_single => self.plans(plans),
            Sold::Plan { .. } => self.say("charge-plan"),
            Sold::ServiceClass { class, .. } if is_single => {
                self.say("line-service-class").with("name", self.texts.title("service_classes", class))
            }
            Sold::ServiceClass { .. } => self.say("charge-service-class"),
        };
        phrase.to_string()
    }

    pub(in crate::domain::rating) fn working(&self, wording: &Wording) -> String {
        let phrase = match wording {
            Wording::Product(product) => return self.product(product),
            Wording::SlaCredit(missed) => return self.missed_promise(missed),
            Wording::HourlyPlan(hours) => return self.plan_hours(hours),
            Wording::Addon { shares, .. } => return self.addon_shares(shares),
            Wording::Setup { price, discount_percent: Some(percent), .. } => {
                return format!("1 × {}", self.less_percent(*price, *percent));
            }
            Wording::Upfront { price, .. } | Wording::OneOff { price, .. } | Wording::Setup { price, .. } => {
                return format!("1 × {}", self.words.money(price));
            }
            Wording::Text { .. } | Wording::Plans { .. } | Wording::Several { .. } => return String::new(),
            Wording::Policy { policies, records, quantity, unit, .. } => {
                let used = match records {
                    Some(count) if *count == Decimal::ONE => self.say("working-record").to_string(),
                    Some(count) => self.say("working-records").with("count", self.number(*count)).to_string(),
                    None => self.metered(quantity.unwrap_or_default(), unit),
                };
                self.say("working-policy").with("quantity", used).with("name", self.listed(policies.clone()))
            }
            Wording::Discount { percent, charged, .. } => self.share_of(*percent, *charged),
            Wording::Minimum { minimum, spent, .. } => {
                self.say("working-minimum").with("minimum", minimum).with("spent", spent)
            }
            Wording::Correction { parts, due, billed, .. } => {
                let parts = Vec::from_iter(parts.iter().map(|part| self.working(part))).join(" + ");
                let now = match due {
                    Some(due) => format!("{parts} = {}", self.words.money(due)),
                    None => self.say("working-nothing-due").to_string(),
                };
                match billed {
                    Some(billed) => self.say("working-less-billed").with("due", now).with("billed", billed),
                    None => self.say("working-not-billed").with("due", now),
                }
            }
            Wording::Cancellation { invoice, line, .. } => {
                self.say("working-cancels").with("line", line).with("number", invoice)
            }
            Wording::Credit { invoice, line: Some(line), .. } => {
                self.say("working-credit-line").with("line", line).with("number", invoice)
            }
            Wording::Credit { invoice, .. } => self.say("working-credit").with("number", invoice),
            Wording::CreditOffset { credited, charged } => {
                self.say("working-credit-offset").with("credited", credited).with("charged", charged)
            }
            Wording::CarriedOver { .. } => self.say("working-carried-over"),
        };
        phrase.to_string()
    }

    fn product(&self, product: &Product) -> String {
        let quantity = self.quantity(product);
        let working = match product.prices.zip(product.highest_price) {
            Some((count, highest)) => self
                .say("working-many-prices")
                .with("quantity", quantity)
                .with("count", self.number(count))
                .with("lowest", product.price)
                .with("highest", highest)
                .to_string(),
            None => format!("{quantity} × {}", self.rate(product)),
        };
        match product.cap_hours {
            Some(cap) => format!("{working}, {}", self.say("working-capped").with("hours", self.number(cap))),
            None => working,
        }
    }

    fn quantity(&self, product: &Product) -> String {
        let counted = product.counted;
        let phrase = match &product.sold {
            Sold::Vps { .. } | Sold::App { .. } | Sold::Licence { .. } => return self.duration(counted),
            Sold::Pool { counts, earned_gb, .. } => return self.pooled_traffic(counted, counts, *earned_gb),
            Sold::Startup => return self.number(counted),
            Sold::Writes => return format!("{} GB", self.number(counted)),
            Sold::Meter { quantity, unit, .. } => return self.metered(*quantity, unit),
            Sold::Overage { read_gb, written_gb, included_gb } => {
                let size = |key: &str, gb: Decimal| {
                    (!gb.is_zero())
                        .then(|| self.words.name("working", key).with("size", self.number(gb)).to_string())
                };
                let used =
                    Vec::from_iter(size("read", *read_gb).into_iter().chain(size("written", *written_gb)));
                let parts = [Some(used.join(" + ")), size("included", *included_gb)];
                return format!("({})", Vec::from_iter(parts.into_iter().flatten()).join(" − "));
            }
            Sold::Plan { of, .. } if counted == *of => self.say("working-term"),
            Sold::Storage { of, .. } | Sold::RegionalFee { of, .. } | Sold::ServiceClass { of, .. }
                if counted == *of =>
            {
                self.say("working-month")
            }
            Sold::Storage { of, .. } | Sold::RegionalFee { of, .. } | Sold::Plan { of, .. } => {
                self.say("working-days").with("days", self.number(counted)).with("all", self.number(*of))
            }
            Sold::ServiceClass { of, .. } => self.time_of(counted, *of),
        };
        phrase.to_string()
    }

    fn rate(&self, product: &Product) -> String {
        let fee = |name: &str, price: &Decimal| {
            (!price.is_zero()).then(|| format!("{name} {}", self.words.money(price)))
        };
        let times = |count: &Decimal, unit: &str, price: &Decimal| {
            let text = || format!("{} {unit} × {}", self.number(*count), self.words.money(price));
            (!count.is_zero() && !price.is_zero()).then(text)
        };
        let title = |section, name| self.texts.title(section, name);
        match &product.sold {
            Sold::Vps { os, os_hourly, gpus, vcpus, per_vcpu_hour, ram_gb, per_ram_gb_hour } => {
                let mut parts = vec![fee(title("operating_systems", os), os_hourly)];
                parts.extend(
                    gpus.iter().map(|model| times(&model.count, title("gpus", &model.gpu), &model.hourly)),
                );
                parts.extend([times(vcpus, "vCPU", per_vcpu_hour), times(ram_gb, "GB RAM", per_ram_gb_hour)]);
                sum(parts)
            }
            Sold::App { backend, backend_hourly, per_instance_hour, instances } => {
                let per_instance = self.say("working-instance-fee").to_string();
                let each =
                    [fee(title("backends", backend), backend_hourly), fee(&per_instance, per_instance_hour)];
                format!("{} × {}", sum(each), self.number(*instances))
            }
            Sold::Storage {
                tariff,
                tariff_monthly,
                disk_type,
                disk_monthly,
                capacity_gb,
                per_gb_month,
                ..
            } => sum([
                fee(title("tariffs", tariff), tariff_monthly),
                fee(title("disk_types", disk_type), disk_monthly),
                times(capacity_gb, "GB", per_gb_month),
            ]),
            Sold::Plan { full_price, discount_percent, .. } if !discount_percent.is_zero() => {
                self.less_percent(*full_price, *discount_percent)
            }
            Sold::Meter { tiers, .. } if !tiers.is_empty() => {
                let bounds = self.listed(tiers.iter().map(|tier| self.bounds(tier)));
                self.say("working-tier").with("price", product.price).with("bounds", bounds).to_string()
            }
            _ => self.words.money(product.price),
        }
    }

    fn less_percent(&self, price: Decimal, percent: Decimal) -> String {
        self.say("working-less-percent")
            .with("price", price)
            .with("percent", self.words.percent(percent))
            .to_string()
    }

    fn bounds(&self, tier: &Tier) -> String {
        let bound =
            |key: &str, limit| self.words.name("working", key).with("limit", self.number(limit)).to_string();
        let ends =
            [tier.above.map(|limit| bound("above", limit)), tier.up_to.map(|limit| bound("up-to", limit))];
        Vec::from_iter(ends.into_iter().flatten()).join(" ")
    }

    fn missed_promise(&self, missed: &MissedPromise) -> String {
        let mut credit = self.share_of(missed.percent, missed.charged).to_string();
        if missed.class_seconds < missed.active_seconds {
            let time = self.time_of(missed.class_seconds, missed.active_seconds);
            credit = format!("{credit} × {}", self.say("working-in-class").with("time", time));
        }
        let measures = [
            ("bandwidth", missed.bandwidth.zip(missed.promised_bandwidth)),
            ("delay", missed.delay.zip(missed.promised_delay)),
            ("loss", missed.loss.zip(missed.promised_loss)),
        ];
        let mut causes = Vec::from_iter(measures.into_iter().filter_map(|(measure, values)| {
            let (measured, promised) = values?;
            let phrase = self.words.name("working", measure).with("measured", self.number(measured));
            Some(phrase.with("promised", self.number(promised)).to_string())
        }));
        if !missed.downtime_seconds.is_zero() {
            let outage = self
                .say("working-downtime")
                .with("time", self.duration(missed.downtime_seconds))
                .with("available", self.words.percent(missed.available_percent))
                .with("promised", self.words.percent(missed.promised_percent));
            causes.push(outage.to_string());
        }
        format!("{credit}: {}", causes.join("; "))
    }

    pub(super) fn say(&self, key: &str) -> Phrase<'_> {
        self.words.say(key)
    }

    pub(super) fn number(&self, number: Decimal) -> String {
        self.words.number(number.normalize())
    }

    pub(super) fn share_of(&self, percent: Decimal, amount: Decimal) -> Phrase<'_> {
        self.say("working-share").with("part", self.words.percent(percent)).with("whole", amount)
    }

    pub(super) fn time_of(&self, seconds: Decimal, all: Decimal) -> Phrase<'_> {
        self.say("working-share").with("part", self.duration(seconds)).with("whole", self.duration(all))
    }

    fn plans(&self, names: &[String]) -> Phrase<'_> {
        let titles = names.iter().map(|name| self.texts.title("plans", name).to_owned());
        self.say("line-plan").with("name", self.listed(titles))
    }

    fn listed(&self, items: impl IntoIterator<Item = String>) -> String {
        let join =
            |one: String, other| self.say("line-and").with("one", one).with("other", other).to_string();
        items.into_iter().reduce(join).unwrap_or_default()
    }

    /// Such as "12.5 GiB-month". The provider's own name for a unit stays as it is.
    fn metered(&self, quantity: Decimal, unit: &str) -> String {
        let translated = |word: &str| match self.words.has("unit", word) {
            true => self.words.name("unit", word).to_string(),
            false => word.into(),
        };
        format!("{} {}", self.number(quantity), Vec::from_iter(unit.split('-').map(translated)).join("-"))
    }

    /// Such as "12 h 30 min". A part of a second counts as one.
    pub(super) fn duration(&self, seconds: Decimal) -> String {
        let (seconds, sixty) = (seconds.ceil(), Decimal::from(60));
        let minutes = (seconds / sixty).trunc();
        let parts = [((minutes / sixty).trunc(), "h"), (minutes % sixty, "min"), (seconds % sixty, "s")];
        let shown = parts.into_iter().filter(|(count, _)| !count.is_zero());
        Vec::from_iter(shown.map(|(count, unit)| format!("{} {unit}", self.number(count)))).join(" ")
    }
}

fn sum(parts: impl IntoIterator<Item = Option<String>>) -> String {
    match &Vec::from_iter(parts.into_iter().flatten())[..] {
        [only] => only.clone(),
        several => format!("({})", several.join(" + ")),
    }
}
