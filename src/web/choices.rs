//! The lists that several forms choose from, and the prices and VAT that a reader is shown.

use super::prelude::*;
use crate::domain::catalog::seller_detail;
use crate::domain::clients::countries;
use crate::domain::pages::price_list::{self, ConsumerVat, Item, PriceList, Vat};
use crate::values::language::Copied;
use crate::web::ui::Ui;

impl Ui {
    /// A section's items, by their titles.
    pub fn items(&self, prices: &PriceList, section: &str) -> Vec<Choice> {
        prices
            .section(section)
            .into_iter()
            .map(|item| Choice::new(&item.name, self.title(section, &item.name)))
            .collect()
    }

    /// A monthly price, or a share of the service's.
    pub fn addon_price(&self, addon: &Item, vat: impl Copied<Vat>) -> String {
        match addon.charged("percent") {
            Some(percent) => self.say("addon-percent").with("percent", self.percent(percent)).to_string(),
            None => {
                let price = self.money(vat.copied().on_amount(addon.price("monthly"), self));
                format!("{price} {}", self.say("per-months").with("count", 1))
            }
        }
    }

    /// In the order of their names in the reader's language.
    pub fn country_choices<'a>(&self, codes: impl Iterator<Item = &'a String>) -> Vec<Choice> {
        let mut choices = Vec::from_iter(codes.map(|code| Choice::new(code, self.country(code))));
        choices.sort_by_cached_key(|choice| deunicode::deunicode(&choice.label));
        choices
    }
}

impl Visit<'_> {
    pub fn countries(&mut self) -> Result<Vec<Choice>> {
        Ok(self.ui.country_choices(countries::all_codes(self.db)?.iter()))
    }

    /// A client's own VAT, or a consumer's in the country that a visitor has chosen. Also gives the countries that a
    /// visitor can choose from.
    pub fn readers_vat(&mut self) -> Result<(Vat, Vec<Choice>)> {
        if let Some(client_id) = self.ui.actor.own_client() {
            return Ok((Vat::of_client(self.db, client_id, self.now)?, Vec::new()));
        }
        let home = seller_detail(self.db, "country", self.now)?;
        self.prefill_some("country", home);
        let rates = price_list::consumer_vat(self.db, self.now)?;
        let chosen = rates.iter().find(|rate| rate.country == self.typed("country"));
        let countries = self.ui.country_choices(rates.iter().map(|ConsumerVat { country, .. }| country));
        Ok((Vat::at(chosen.map(|rate| rate.percent)), countries))
    }
}
