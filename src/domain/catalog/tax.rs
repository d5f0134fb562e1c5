//! Applies a catalog's seller and VAT rates.

use diesel::prelude::*;

use super::file::Scalar;
use super::{Applying, CatalogFile};
use crate::db::schema::{seller_details, vat_rates};
use crate::values::clock::Instant;
use crate::values::error::{Result, refuse};
use crate::values::tabular::Kind;

const SELLER_KEYS: &str = "name, address, country, vat_id, email, iban, payment_days, eu_consumer_vat";

pub fn seller_detail(connection: &mut PgConnection, key: &str, at: Instant) -> Result<Option<String>> {
    Ok(seller_details::table
        .filter(seller_details::key.eq(key).and(seller_details::valid_from.le(at)))
        .order(seller_details::valid_from.desc())
        .select(seller_details::value)
        .first(connection)
        .optional()?)
}

impl Applying<'_> {
    fn has_seller(&mut self) -> Result<bool> {
        let mut is_stated =
            |key| seller_detail(self.connection, key, self.effective_from).map(|value| value.is_some());
        Ok(is_stated("name")? && is_stated("country")?)
    }

    pub(super) fn seller(&mut self, file: &CatalogFile) -> Result<()> {
        let Some(terms) = &file.seller else { return Ok(()) };
        for (key, stated) in terms {
            let setting = format!("seller.{key}");
            let after = self.checked_detail(key, &setting, stated)?;
            let before = seller_detail(self.connection, key, self.effective_from)?;
            if self.states(setting, before, &after) {
                let value = seller_details::value.eq(&after);
                diesel::insert_into(seller_details::table)
                    .values((
                        seller_details::key.eq(key),
                        seller_details::valid_from.eq(self.effective_from),
                        value,
                    ))
                    .on_conflict((seller_details::key, seller_details::valid_from))
                    .do_update()
                    .set(value)
                    .execute(self.connection)?;
            }
        }
        if !self.has_seller()? {
            refuse!(BadCatalog, "the seller needs a `name` and a `country`");
        }
        Ok(())
    }

    fn checked_detail(&mut self, key: &str, setting: &str, stated: &Scalar) -> Result<String> {
        let text = stated.text();
        let checked = match key {
            _ if !(1..=1000).contains(&text.chars().count()) => Err("it needs 1 to 1,000 characters".into()),
            "country" => return self.country(setting, text),
            "payment_days" => return Ok(stated.number(setting, 365, 0)?.to_string()),
            "iban" => match text.replace(' ', "").to_uppercase() {
                iban if iban.parse::<iban::Iban>().is_ok() => Ok(iban),
                _ => Err("it is not a valid IBAN".into()),
            },
            "email" => Kind::Email.read_argument(text).map(|_| text.to_owned()),
            "eu_consumer_vat" if text != "destination" && text != "origin" => {
                Err("it must be destination or origin".into())
            }
            "name" | "address" | "vat_id" | "eu_consumer_vat" => Ok(text.to_owned()),
            _ => Err(format!("unknown key; `seller` has: {SELLER_KEYS}")),
        };
        checked.map_err(|cause| stated.fault(setting, &cause))
    }

    pub(super) fn vat_rates(&mut self, file: &CatalogFile) -> Result<()> {
        for (code, stated) in file.vat.iter().flatten() {
            let setting = format!("vat.{code}");
            if !self.has_seller()? {
                refuse!(
                    BadCatalog,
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
