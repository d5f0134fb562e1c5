//! Applies a catalog's seller.

use diesel::prelude::*;

use super::scalar::Scalar;
use super::{Applying, CatalogFile, Change};
use crate::db::schema::seller_details;
use crate::domain::clients::invoicing::MAX_PAYMENT_DAYS;
use crate::values::bank_account::{is_bic, is_creditor_id};
use crate::values::clock::Instant;
use crate::values::error::{Result, refuse};
use crate::values::peppol_id;
use crate::values::tabular::Kind;

const LASTING_KEYS: &str =
    "name, address, country, vat_id, email, iban, payment_days, debit_notice_days, eu_consumer_vat";
/// These can be stated as `none`, which is stored as empty text.
const REMOVABLE_KEYS: [&str; 9] =
    ["street", "postcode", "city", "contact", "phone", "footer", "bic", "peppol_id", "creditor_id"];
const NOTICE_DAYS: Kind = Kind::Whole { min: 1, max: 60 };
const NONE: &str = "none";

pub fn seller_detail(connection: &mut PgConnection, key: &str, at: Instant) -> Result<Option<String>> {
    Ok(seller_details::table
        .filter(seller_details::key.eq(key).and(seller_details::valid_from.le(at)))
        .order(seller_details::valid_from.desc())
        .select(seller_details::value)
        .first::<String>(connection)
        .optional()?
        .filter(|value| !value.is_empty()))
}

/// Removes the details that were to hold from this instant.
pub(super) fn call_off(connection: &mut PgConnection, from: Instant) -> Result<Vec<Change>> {
    let removed = diesel::delete(seller_details::table.filter(seller_details::valid_from.eq(from)));
    let removed = removed.returning((seller_details::key, seller_details::value));
    let mut changes = Vec::new();
    for (key, value) in removed.get_results::<(String, String)>(connection)? {
        let stays = seller_detail(connection, &key, from)?;
        if stays.is_none() && ["name", "country"].contains(&key.as_str()) {
            refuse!(BadCatalog, "seller: its first details can be changed, but not called off");
        }
        let scheduled = if value.is_empty() { NONE.into() } else { value };
        changes.push(Change::called_off(format!("seller.{key}"), scheduled, stays));
    }
    Ok(changes)
}

impl Applying<'_> {
    fn detail(&mut self, key: &str) -> Result<Option<String>> {
        seller_detail(self.connection, key, self.effective_from)
    }

    pub(super) fn has_seller(&mut self) -> Result<bool> {
        Ok(self.detail("name")?.is_some() && self.detail("country")?.is_some())
    }

    pub(super) fn seller(&mut self, file: &CatalogFile) -> Result<()> {
        let Some(terms) = &file.seller else { return Ok(()) };
        for (key, stated) in terms {
            let setting = format!("seller.{key}");
            let is_removed = REMOVABLE_KEYS.contains(&key.as_str()) && stated.text() == NONE;
            let after = if is_removed { NONE.into() } else { self.checked_detail(key, &setting, stated)? };
            let before = self.detail(key)?.or(is_removed.then(|| NONE.into()));
            let is_new_address = key == "address" && before.as_ref() != Some(&after);
            if is_new_address && !terms.contains_key("street") && self.detail("street")?.is_some() {
                return Err(stated.fault(&setting, "invoices show the `street` in its place; change that"));
            }
            if self.note_stated(setting, before, &after) {
                let value = seller_details::value.eq(if is_removed { "" } else { &after });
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
        let (text, compact) = (stated.text(), stated.text().replace(' ', "").to_uppercase());
        let checked = match key {
            _ if !(1..=1000).contains(&text.chars().count()) => Err("it needs 1 to 1,000 characters".into()),
            "country" => return self.country(setting, text),
            "payment_days" => return Ok(stated.number(setting, MAX_PAYMENT_DAYS.into(), 0)?.to_string()),
            "iban" if compact.parse::<iban::Iban>().is_err() => Err("it is not a valid IBAN".into()),
            "bic" if !is_bic(&compact) => Err("a BIC has 8 or 11 letters and digits".into()),
            "creditor_id" if !is_creditor_id(&compact) => {
                Err("it is not a valid SEPA creditor id, such as DE98ZZZ09999999999".into())
            }
            "iban" | "bic" | "creditor_id" => Ok(compact),
            "debit_notice_days" => NOTICE_DAYS.read_number(text).map(|days| days.to_string()),
            "email" => Kind::Email.read_argument(text).map(|_| text.to_owned()),
            "peppol_id" => peppol_id::read(text),
            "phone" if text.matches(char::is_numeric).count() < 3 => {
                Err("it needs at least three digits".into())
            }
            "eu_consumer_vat" if text != "destination" && text != "origin" => {
                Err("it must be destination or origin".into())
            }
            _ if LASTING_KEYS.split(", ").chain(REMOVABLE_KEYS).any(|known| known == key) => {
                Ok(text.to_owned())
            }
            _ => Err(format!("unknown key; `seller` has: {LASTING_KEYS}, {}", REMOVABLE_KEYS.join(", "))),
        };
        checked.map_err(|cause| stated.fault(setting, &cause))
    }
}
