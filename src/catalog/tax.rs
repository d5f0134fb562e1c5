//! Applies a catalog's seller and VAT rates.

use diesel::prelude::*;
use rust_decimal::prelude::ToPrimitive;
use validator::ValidateEmail;

use super::file::Scalar;
use super::{Applying, CatalogFile};
use crate::db::schema::{sellers, vat_rates};
use crate::error::{Result, refuse};

#[derive(Clone, Debug, Default, Queryable, Selectable, Insertable, AsChangeset)]
#[diesel(table_name = sellers)]
struct Seller {
    name: String,
    address: Option<String>,
    country: String,
    vat_id: Option<String>,
    email: Option<String>,
    iban: Option<String>,
    payment_days: i32,
    eu_consumer_vat: String,
}

const SELLER_KEYS: &str = "name, address, country, vat_id, email, iban, payment_days, eu_consumer_vat";

impl Applying<'_> {
    fn seller_in_force(&mut self) -> Result<Option<Seller>> {
        let dated = sellers::table
            .filter(sellers::valid_from.le(self.effective_from))
            .order(sellers::valid_from.desc());
        Ok(dated.select(Seller::as_select()).first(self.connection).optional()?)
    }

    pub(super) fn seller(&mut self, file: &CatalogFile) -> Result<()> {
        let Some(terms) = &file.seller else { return Ok(()) };
        let unstated =
            || Seller { payment_days: 14, eu_consumer_vat: "destination".into(), ..Seller::default() };
        let mut seller = self.seller_in_force()?.unwrap_or_else(unstated);
        let mut must_store = false;
        for (key, stated) in terms {
            let setting = format!("seller.{key}");
            let (before, after) = self.restate(&mut seller, key, &setting, stated)?;
            must_store |= self.states(setting, before.filter(|text| !text.is_empty()), &after);
        }
        if seller.name.is_empty() || seller.country.is_empty() {
            refuse!("the seller needs a `name` and a `country`");
        }
        if must_store {
            diesel::insert_into(sellers::table)
                .values((sellers::valid_from.eq(self.effective_from), &seller))
                .on_conflict(sellers::valid_from)
                .do_update()
                .set(&seller)
                .execute(self.connection)?;
        }
        Ok(())
    }

    /// Sets one of the seller's details, and gives it as it was and as it is.
    fn restate(
        &mut self,
        seller: &mut Seller,
        key: &str,
        setting: &str,
        stated: &Scalar,
    ) -> Result<(Option<String>, String)> {
        let text = match key {
            "country" => self.country(setting, stated.text())?,
            "iban" => stated.text().replace(' ', "").to_uppercase(),
            _ => stated.text().to_owned(),
        };
        let replace = |field: &mut String| Some(std::mem::replace(field, text.clone()));
        let before = match key {
            "email" if !text.validate_email() => {
                return Err(stated.fault(setting, "it is not an email address"));
            }
            "iban" if text.parse::<iban::Iban>().is_err() => {
                return Err(stated.fault(setting, "it is not a valid IBAN"));
            }
            "eu_consumer_vat" if text != "destination" && text != "origin" => {
                return Err(stated.fault(setting, "it must be destination or origin"));
            }
            "name" => replace(&mut seller.name),
            "country" => replace(&mut seller.country),
            "eu_consumer_vat" => replace(&mut seller.eu_consumer_vat),
            "address" => seller.address.replace(text.clone()),
            "vat_id" => seller.vat_id.replace(text.clone()),
            "email" => seller.email.replace(text.clone()),
            "iban" => seller.iban.replace(text.clone()),
            "payment_days" => {
                let days = stated
                    .number(setting, 365, 0)?
                    .to_i32()
                    .ok_or_else(|| stated.fault(setting, "too many"))?;
                Some(std::mem::replace(&mut seller.payment_days, days).to_string())
            }
            _ => return Err(stated.fault(setting, &format!("unknown key; `seller` has: {SELLER_KEYS}"))),
        };
        Ok((before, text))
    }

    pub(super) fn vat_rates(&mut self, file: &CatalogFile) -> Result<()> {
        for (code, stated) in file.vat.iter().flatten() {
            let setting = format!("vat.{code}");
            if self.seller_in_force()?.is_none() {
                refuse!(
                    "`vat` needs a `seller` from the same date or earlier, whose country decides what is taxed"
                );
            }
            let country = self.country(&setting, code)?;
            let percent = stated.number(&setting, 100, 4)?.normalize();
            let before = vat_rates::table
                .filter(vat_rates::country.eq(&country).and(vat_rates::valid_from.le(self.effective_from)))
                .order(vat_rates::valid_from.desc())
                .select(vat_rates::percent)
                .first(self.connection)
                .optional()?;
            if self.states(setting, before, &percent) {
                let rate = vat_rates::percent.eq(percent);
                diesel::insert_into(vat_rates::table)
                    .values((
                        vat_rates::country.eq(&country),
                        vat_rates::valid_from.eq(self.effective_from),
                        rate,
                    ))
                    .on_conflict((vat_rates::country, vat_rates::valid_from))
                    .do_update()
                    .set(rate)
                    .execute(self.connection)?;
            }
        }
        Ok(())
    }
}
