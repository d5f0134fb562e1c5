//! Messages, amounts and dates, as one reader writes them.

use std::fmt;

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime};
use fluent_bundle::{FluentArgs, FluentValue};
use icu_datetime::input::Date;
use icu_datetime::{FixedCalendarDateTimeFormatter, fieldsets};
use icu_decimal::DecimalFormatter;
use icu_locale::names::RegionDisplayName;
use iso_currency::Currency;
use rust_decimal::Decimal;

use super::Language;
use crate::values::number::DecimalMark;
use crate::values::period::last_day;
use crate::values::refusal::Refusal;

#[derive(Clone, Default)]
pub struct Words {
    pub language: Language,
    /// The ISO code. It is empty until there is a catalog.
    pub currency: String,
}

/// A message with its values. It is worded when it is displayed.
#[derive(Clone)]
pub struct Phrase<'a> {
    words: &'a Words,
    key: String,
    values: Vec<(String, FluentValue<'static>)>,
}

/// A value, or a reference to one, as templates pass either.
pub trait Copied<T> {
    fn copied(self) -> T;
}

impl<T: Copy> Copied<T> for T {
    fn copied(self) -> T {
        self
    }
}

impl<T: Copy> Copied<T> for &T {
    fn copied(self) -> T {
        *self
    }
}

impl<T: Copy> Copied<T> for &&T {
    fn copied(self) -> T {
        **self
    }
}

/// Formats a date with these of ICU's fields, or as ISO where ICU cannot.
macro_rules! formatted {
    ($words:expr, $day:expr, $fields:expr) => {{
        let day: NaiveDate = $day;
        let formatter = FixedCalendarDateTimeFormatter::try_new($words.language.locale().into(), $fields);
        match (formatter, Date::try_new_gregorian(day.year(), day.month() as u8, day.day() as u8)) {
            (Ok(formatter), Ok(date)) => formatter.format(&date).to_string(),
            _ => day.to_string(),
        }
    }};
}

impl Words {
    pub fn say(&self, key: &str) -> Phrase<'_> {
        Phrase { words: self, key: key.into(), values: Vec::new() }
    }

    /// The message for one of a set of stored words, such as `status-written-off` for `written_off`.
    pub fn name(&self, set: &str, word: impl fmt::Display) -> Phrase<'_> {
        self.say(&format!("{set}-{word}").replace('_', "-"))
    }

    pub fn has(&self, set: &str, word: &str) -> bool {
        self.language.message(&self.name(set, word).key, None).is_some()
    }

    /// It keeps the number's own decimals.
    pub fn number(&self, number: impl Copied<Decimal>) -> String {
        let digits = number.copied().to_string();
        match (DecimalFormatter::try_new(self.language.locale().into(), Default::default()), digits.parse()) {
            (Ok(formatter), Ok(number)) => formatter.format(&number).to_string(),
            _ => digits,
        }
    }

    pub fn count(&self, count: impl Copied<i64>) -> String {
        self.number(Decimal::from(count.copied()))
    }

    pub fn percent(&self, percent: impl Copied<Decimal>) -> String {
        self.say("percent").with("number", self.number(percent.copied().normalize())).to_string()
    }

    /// It has the currency's decimals, or more where a rate needs them. Nothing is rounded.
    pub fn money(&self, amount: impl Copied<Decimal>) -> String {
        let amount = amount.copied();
        let mut size = amount.abs().normalize();
        size.rescale(size.scale().max(self.minor_digits()));
        let unsigned = match self.currency_mark() {
            code if code == self.currency => self.say("money-with-code").with("code", code),
            symbol => self.say("money").with("symbol", symbol),
        };
        let sign = if amount < Decimal::ZERO { "−" } else { "" };
        format!("{sign}{}", unsigned.with("number", self.number(size)))
    }

    pub fn minor_digits(&self) -> u32 {
        Currency::from_code(&self.currency).and_then(Currency::exponent).unwrap_or(2).into()
    }

    /// A symbol that only one currency has, or else the code.
    pub fn currency_mark(&self) -> &str {
        match self.currency.as_str() {
            "EUR" => "€",
            "GBP" => "£",
            "INR" => "₹",
            code => code,
        }
    }

    pub fn decimal_mark(&self) -> DecimalMark {
        if self.number(Decimal::new(5, 1)).contains(',') { DecimalMark::Comma } else { DecimalMark::Point }
    }

    /// As a form's field holds it, with no grouping.
    pub fn typed(&self, number: Decimal) -> String {
        match self.decimal_mark() {
            DecimalMark::Point => number.to_string(),
            DecimalMark::Comma => number.to_string().replace('.', ","),
        }
    }

    /// Such as "20 March 2026".
    pub fn date(&self, day: impl Copied<NaiveDate>) -> String {
        formatted!(self, day.copied(), fieldsets::YMD::long())
    }

    /// For a table, such as "20 Mar 2026".
    pub fn short_date(&self, day: impl Copied<NaiveDate>) -> String {
        formatted!(self, day.copied(), fieldsets::YMD::medium())
    }

    pub fn month(&self, day: impl Copied<NaiveDate>) -> String {
        formatted!(self, day.copied(), fieldsets::YM::long())
    }

    /// For a chart's axis, such as "Mar".
    pub fn short_month(&self, day: impl Copied<NaiveDate>) -> String {
        formatted!(self, day.copied(), fieldsets::M::medium())
    }

    /// A time on the provider's clock.
    pub fn time(&self, wall_time: impl Copied<NaiveDateTime>) -> String {
        let wall_time = wall_time.copied();
        let (day, time) = (wall_time.date(), wall_time.format("%R").to_string());
        self.say("date-and-time").with("date", self.short_date(day)).with("time", time).to_string()
    }

    /// When something ends. An end at midnight is given as its last day, as the end of a period is.
    pub fn end(&self, wall_time: impl Copied<NaiveDateTime>) -> String {
        let end = wall_time.copied();
        if end.time() == NaiveTime::MIN { self.date(last_day(end.date())) } else { self.time(end) }
    }

    /// Such as "20 March to 9 April 2026", from a period whose end is exclusive.
    pub fn period(&self, start: impl Copied<NaiveDate>, end: impl Copied<NaiveDate>) -> String {
        let (start, last) = (start.copied(), last_day(end.copied()));
        let first = match start.year() == last.year() {
            _ if start >= last => return self.date(start),
            true => formatted!(self, start, fieldsets::MD::long()),
            false => self.date(start),
        };
        self.say("date-range").with("from", first).with("until", last).to_string()
    }

    pub fn country(&self, code: &str) -> String {
        let named =
            |region| RegionDisplayName::new_light_with_fallback(self.language.locale().into(), region);
        code.parse().map_or_else(|_| code.into(), |region| named(region).to_string())
    }

    /// Words a refusal for a customer. One with no message gets a general sentence, since its own could name a flag
    /// or a setting.
    pub fn refusal(&self, refusal: &Refusal) -> String {
        if !self.has("refusal", refusal.code()) {
            return self.say("refusal-other").to_string();
        }
        let phrase = self.name("refusal", refusal.code());
        let worded = match refusal {
            Refusal::TooLittleCredit { needed, available } => phrase.with("amount", needed - available),
            Refusal::BelowMinimumCharge { minimum, .. } => phrase.with("amount", minimum),
            Refusal::TooLong { limit }
            | Refusal::TooManyUsers { limit }
            | Refusal::TooManyEmails { limit } => phrase.with("limit", self.count(limit)),
            Refusal::OutOfRange { min, max } => {
                phrase.with("min", self.count(min)).with("max", self.count(max))
            }
            Refusal::RangeTooLong { max_days } => phrase.with("days", self.count(max_days)),
            Refusal::Outbid { price, max_bid } => phrase.with("price", price).with("bid", max_bid),
            Refusal::CodeForOtherPlans { plans } => phrase.with("plans", plans),
            // A customer can do nothing about the seller's missing details.
            Refusal::DetailsMissing { missing, .. } if missing.contains("seller.") => {
                self.say("format-not-offered")
            }
            Refusal::DetailsMissing { missing, .. } => {
                let labels = missing.split(", ").map(|field| self.say(&field.replace('_', "-")).to_string());
                phrase.with("missing", Vec::from_iter(labels).join(", "))
            }
            Refusal::NoVatRate { country } => phrase.with("country", self.country(country)),
            _ => phrase,
        };
        worded.to_string()
    }
}

/// What a message can hold. A `Decimal` is money, and a whole number can choose a plural.
pub trait Value {
    fn worded(&self, words: &Words) -> FluentValue<'static>;
}

macro_rules! values {
    ($($kind:ty => |$value:ident, $words:pat_param| $worded:expr,)+) => {$(
        impl Value for $kind {
            fn worded(&self, $words: &Words) -> FluentValue<'static> {
                let $value = self;
                $worded.into()
            }
        }
    )+};
}

values! {
    str => |text, _| text.to_owned(),
    String => |text, _| text.clone(),
    Phrase<'_> => |phrase, _| phrase.to_string(),
    i32 => |count, _| *count,
    i64 => |count, _| *count,
    usize => |count, _| *count,
    Decimal => |amount, words| words.money(amount),
    NaiveDate => |day, words| words.date(day),
    NaiveDateTime => |time, words| words.time(time),
}

impl<T: Value + ?Sized> Value for &T {
    fn worded(&self, words: &Words) -> FluentValue<'static> {
        (**self).worded(words)
    }
}

impl Phrase<'_> {
    pub fn with(mut self, name: &str, value: impl Value) -> Self {
        self.values.push((name.into(), value.worded(self.words)));
        self
    }
}

impl fmt::Display for Phrase<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values: FluentArgs<'_> = self.values.iter().cloned().collect();
        let languages = [self.words.language, Language::default()];
        let text = languages.into_iter().find_map(|language| language.message(&self.key, Some(&values)));
        // The brackets let a test find a message that no file has.
        out.write_str(&text.unwrap_or_else(|| format!("⟦{}⟧", self.key)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(language: &str, currency: &str) -> Words {
        Words { language: language.parse().unwrap(), currency: currency.into() }
    }

    #[test]
    fn amounts_follow_the_language_and_are_never_rounded() {
        for (language, currency, amount, shown) in [
            ("en", "EUR", "1234567.5", "€1,234,567.50"),
            ("en", "EUR", "-0.0070", "−€0.007"),
            ("en", "JPY", "1200", "JPY\u{a0}1,200"),
            ("en", "KWD", "0.5", "KWD\u{a0}0.500"),
            ("de-AT", "EUR", "1234.5", "1.234,50\u{a0}€"),
            ("pt", "EUR", "12345.678901234567891", "12\u{a0}345,678901234567891\u{a0}€"),
        ] {
            assert_eq!(words(language, currency).money(amount.parse::<Decimal>().unwrap()), shown);
        }
    }

    #[test]
    fn a_period_names_its_last_day() {
        let [start, end]: [NaiveDate; 2] = ["2026-03-20", "2026-04-10"].map(|day| day.parse().unwrap());
        assert_eq!(words("en", "EUR").period(start, end), "20 March to 9 April 2026");
        assert_eq!(words("de", "EUR").period(start, end), "20. März bis 9. April 2026");
    }
}
