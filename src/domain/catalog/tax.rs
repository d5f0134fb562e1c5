//! Applies a catalog's seller and VAT rates.

use diesel::prelude::*;
use rust_decimal::Decimal;

use super::file::Scalar;
use super::{Applying, CatalogFile, Change};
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

/// Removes the seller's details, or a country's VAT rate, that were to hold from this instant.
/// It gives None for a path that names neither.
pub(super) fn call_off(
    connection: &mut PgConnection,
    from: Instant,
    path: &str,
) -> Result<Option<Vec<Change>>> {
    let change = |setting, scheduled, stays: Option<String>| Change {
        setting,
        before: Some(scheduled),
        after: stays.unwrap_or("none".into()),
        item_id: None,
        term: None,
    };
    let mut changes = Vec::new();
    if let Some(country) = path.strip_prefix("vat.").map(str::to_uppercase) {
        let removed = diesel::delete(vat_rates::table.find((&country, from))).returning(vat_rates::percent);
        for percent in removed.get_results::<Decimal>(connection)? {
            let stays = vat_rate(connection, &country, from)?.map(|stays| stays.to_string());
            changes.push(change(format!("vat.{country}"), percent.to_string(), stays));
        }
    } else if path == "seller" {
        let removed = diesel::delete(seller_details::table.filter(seller_details::valid_from.eq(from)));
        let removed = removed.returning((seller_details::key, seller_details::value));
        for (key, value) in removed.get_results::<(String, String)>(connection)? {
            let stays = seller_detail(connection, &key, from)?;
            if stays.is_none() && ["name", "country"].contains(&key.as_str()) {
                refuse!(BadCatalog, "seller: its first details can be changed, but not called off");
            }
            changes.push(change(format!("seller.{key}"), value, stays));
        }
    } else {
        return Ok(None);
    }
    Ok(Some(changes))
}

fn vat_rate(connection: &mut PgConnection, country: &str, at: Instant) -> Result<Option<Decimal>> {
    Ok(vat_rates::table
        .filter(vat_rates::country.eq(country).and(vat_rates::valid_from.le(at)))
        .order(vat_rates::valid_from.desc())
        .select(vat_rates::percent)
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
            let before = vat_rate(self.connection, &country, self.effective_from)?;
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
