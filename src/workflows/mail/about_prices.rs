//! Mail about prices that change.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::letter::{Letter, Writer};
use crate::db::task::{PriceNews, Stored};
use crate::domain::catalog::texts::Texts;
use crate::domain::pages::price_list::{self, Vat};
use crate::values::error::Result;

impl<'a> Writer<'a, '_> {
    pub(super) fn price_change(
        &mut self,
        from: &Stored<NaiveDate>,
        changes: &[Stored<PriceNews>],
    ) -> Result<Letter<'a>> {
        let letter = self
            .begin(self.words.say("mail-prices-subject"))
            .paragraph(self.words.say("mail-prices").with("day", from));
        self.with_prices(letter, changes)
    }

    pub(super) fn price_change_called_off(
        &mut self,
        from: &Stored<NaiveDate>,
        prices: &[Stored<PriceNews>],
    ) -> Result<Letter<'a>> {
        let letter = self
            .begin(self.words.say("mail-called-off-subject"))
            .paragraph(self.words.say("mail-called-off").with("day", from));
        self.with_prices(letter, prices)
    }

    /// They have the client's VAT, as on the client's pages.
    fn with_prices(&mut self, letter: Letter<'a>, prices: &[Stored<PriceNews>]) -> Result<Letter<'a>> {
        let words = self.words;
        let texts = Texts::load(self.connection, words.language, self.brand.language)?;
        let is_worded = prices.iter().any(|price| matches!(price, Stored::Worded(_)));
        let vat = match self.client_id.filter(|_| !is_worded) {
            Some(client_id) => Vat::of_client(self.connection, client_id, self.now)?,
            None => Vat::default(),
        };
        let line = |price: &Stored<PriceNews>| {
            let news = match price {
                Stored::Value(news) => news,
                Stored::Worded(text) => return text.clone(),
            };
            let item = price_list::item_title(words, &texts, &news.section, news.item.as_deref());
            // A plan's price is charged as it stands, so it is rounded as on the invoice. A rate keeps its decimals.
            let is_amount = news.section == "plans" && ["price", "monthly_cap"].contains(&&*news.term);
            let value = |stated: &str| match stated.parse::<Decimal>() {
                Ok(price) if is_amount => words.money(vat.on_amount(price, words)),
                _ => price_list::term_value(words, vat, &news.term, stated),
            };
            let line = match &news.before {
                Some(before) => words.say("mail-price-becomes").with("before", value(before)),
                None => words.say("mail-price-is"),
            };
            let term = price_list::term_label(words, &news.term);
            line.with("item", item).with("term", term).with("after", value(&news.after)).to_string()
        };
        Ok(letter
            .paragraph(vat.label(words))
            .list(prices.iter().map(line).collect())
            .page(words.say("see-prices"), "/prices"))
    }
}
