//! Showing prices with the VAT that their reader would pay.

use diesel::PgConnection;
use rust_decimal::{Decimal, RoundingStrategy};

use crate::db::rows::{query, rows};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::language::{Copied, Words};

rows! {
    /// The VAT that prices are shown with. With no rate, they are shown before it.
    #[derive(Clone, Copy, Default)]
    pub struct Vat {
        pub percent: Option<Decimal>,
    }

    pub struct ConsumerVat {
        pub country: String,
        pub percent: Decimal,
    }
}

impl Vat {
    pub fn at(percent: impl Copied<Option<Decimal>>) -> Self {
        Self { percent: percent.copied() }
    }

    pub fn of_client(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<Self> {
        let sql = "SELECT vat_percent AS percent FROM rating.vat($1, rating.today($2) + 1)";
        Ok(query(sql).with(client_id).with(now).optional(connection)?.unwrap_or_default())
    }

    /// A rate with its VAT, unrounded.
    pub fn on_rate(self, net: impl Copied<Decimal>) -> Decimal {
        let factor = Decimal::ONE + self.percent.unwrap_or_default() / Decimal::ONE_HUNDRED;
        net.copied().saturating_mul(factor).normalize()
    }

    /// An amount as an invoice would have it, rounded to the currency.
    pub fn on_amount(self, net: impl Copied<Decimal>, words: &Words) -> Decimal {
        let rounded = |amount: Decimal| {
            amount.round_dp_with_strategy(words.minor_digits(), RoundingStrategy::MidpointAwayFromZero)
        };
        rounded(self.on_rate(rounded(net.copied())))
    }

    /// Each part with its VAT. A cent of rounding goes to one of them, so that they add up to their total with its VAT.
    pub fn on_parts<'a>(self, parts: &'a [(String, Decimal)], words: &Words) -> Vec<(&'a str, Decimal)> {
        let mut so_far = Decimal::ZERO;
        let share = |(name, net): &'a (String, Decimal)| {
            let before = self.on_amount(so_far, words);
            so_far += net;
            (name.as_str(), self.on_amount(so_far, words) - before)
        };
        parts.iter().map(share).collect()
    }

    pub fn label(self, words: &Words) -> String {
        let label = match self.percent {
            None => words.say("prices-before-vat"),
            Some(percent) if percent.is_zero() => words.say("prices-without-vat"),
            Some(percent) => words.say("prices-with-vat").with("percent", words.percent(percent)),
        };
        label.to_string()
    }
}

pub fn consumer_vat(connection: &mut PgConnection, now: Instant) -> Result<Vec<ConsumerVat>> {
    query("SELECT * FROM pages.consumer_vat($1) ORDER BY country").with(now).all(connection)
}
