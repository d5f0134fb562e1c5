//! Mail about an order that failed, a service that is outbid, and a pool of traffic that is filling.

use rust_decimal::Decimal;

use super::letter::{Letter, Writer};
use crate::db::task::PoolNews;
use crate::domain::catalog::texts::Texts;
use crate::domain::pages::price_list::Vat;
use crate::values::error::Result;

impl<'a> Writer<'a, '_> {
    /// Bids are before VAT, so the price is too.
    pub(super) fn outbid(
        &self,
        service: &str,
        price: Decimal,
        max_bid: Decimal,
        restart: bool,
    ) -> Letter<'a> {
        let words = self.words;
        self.begin(words.say("mail-outbid-subject").with("service", service))
            .paragraph(
                words.say("mail-outbid").with("service", service).with("price", price).with("bid", max_bid),
            )
            .paragraph(words.say(if restart { "mail-outbid-restarts" } else { "mail-outbid-stays" }))
            .page(words.say("see-services"), "/account/services")
    }

    pub(super) fn pool_filling(&mut self, news: &PoolNews) -> Result<Letter<'a>> {
        let (words, now) = (self.words, self.now);
        let texts = Texts::load(self.connection, words.language, self.brand.language)?;
        let vat = self
            .client_id
            .map(|id| Vat::of_client(self.connection, id, now))
            .transpose()?
            .unwrap_or_default();
        let name = news.service.as_deref().unwrap_or(texts.title("traffic_pools", &news.pool));
        let subject = if news.percent < 100 { "mail-pool-filling-subject" } else { "mail-pool-full-subject" };
        let state = words
            .say("mail-pool")
            .with("name", name)
            .with("used", words.number(news.used_gb.round()))
            .with("allowance", words.number(news.allowance_gb.round()))
            .with("day", news.period_end);
        Ok(self
            .begin(words.say(subject))
            .paragraph(state)
            .paragraph(words.say("pool-extra").with("price", vat.on_rate(news.per_extra_gb)))
            .page(words.say("open-account"), "/account"))
    }

    pub(super) fn order_failed(&self, service: &str, reason: Option<&str>) -> Letter<'a> {
        let apology = match reason {
            Some(reason) => {
                self.words.say("mail-order-failed").with("service", service).with("reason", reason)
            }
            None => self.words.say("mail-order-expired").with("service", service),
        };
        self.begin(self.words.say("mail-order-subject"))
            .paragraph(apology)
            .paragraph(self.words.say("mail-order-not-billed"))
            .page(self.words.say("see-services"), "/account/services")
    }
}
