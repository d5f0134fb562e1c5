//! Puts into words how the amounts of plans by the hour, add-ons, pools and samples come about.

use rust_decimal::Decimal;

use super::{AddonShare, HourlyPlan, Reader, Sampled};

impl Reader<'_> {
    pub(super) fn plan_hours(&self, hours: &HourlyPlan) -> String {
        let time = Some(self.duration(hours.counted)).filter(|time| !time.is_empty()).unwrap_or("0 h".into());
        let priced = match (hours.price, hours.highest_price) {
            (Some(lowest), Some(highest)) => {
                let range = self.say("working-price-range").with("quantity", time);
                range.with("lowest", lowest).with("highest", highest).to_string()
            }
            (Some(price), None) => format!("{time} × {}", self.words.money(price)),
            (None, _) => time,
        };
        let notes = [
            hours.free_seconds.map(|free| self.say("working-outbid").with("time", self.duration(free))),
            hours.cap.map(|cap| self.say("working-monthly-cap").with("amount", cap)),
            hours.joint_cap.map(|cap| self.say("working-joint-cap").with("amount", cap)),
        ];
        notes.into_iter().flatten().fold(priced, |working, note| format!("{working}, {note}"))
    }

    pub(super) fn addon_shares(&self, shares: &[AddonShare]) -> String {
        let share = |&AddonShare { price, percent, months, counted, of }: &AddonShare| {
            let time = (counted < of).then(|| self.time_of(counted, of).to_string());
            let Some(percent) = percent else {
                let time = time.unwrap_or_else(|| self.say("working-month").to_string());
                return format!("{time} × {}", self.words.money(price));
            };
            let mut working = self.share_of(percent, price).to_string();
            if let Some(months) = months {
                working += &format!(" / {}", self.say("working-months").with("count", self.number(months)));
            }
            time.map_or(working.clone(), |time| format!("{working} × {time}"))
        };
        Vec::from_iter(shares.iter().map(share)).join(" + ")
    }

    pub(super) fn pooled_traffic(&self, counted_gb: Decimal, counts: &str, earned_gb: Decimal) -> String {
        let used = match counts {
            "read" => self.say("working-outgoing").with("size", self.number(counted_gb)).to_string(),
            "write" => self.say("working-incoming").with("size", self.number(counted_gb)).to_string(),
            _ => format!("{} GB", self.number(counted_gb)),
        };
        format!("({used} − {})", self.say("working-earned").with("size", self.number(earned_gb.round_dp(3))))
    }

    /// Its title, and for a meter of samples which one is billed.
    pub(super) fn meter(&self, meter: &str, sampled: &Option<Sampled>) -> String {
        let title = self.texts.title("meters", meter);
        let Some(Sampled { aggregate, samples }) = sampled else { return title.into() };
        let which = self.words.name("aggregate", aggregate);
        self.say("line-sampled")
            .with("name", title)
            .with("which", which)
            .with("count", self.number(*samples))
            .to_string()
    }
}
