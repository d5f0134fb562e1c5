//! Applies a catalog's VAT rates.

use diesel::prelude::*;
use rust_decimal::Decimal;

use super::{Applying, CatalogFile, Change};
use crate::db::schema::vat_rates;
use crate::values::clock::Instant;
use crate::values::error::{Result, refuse};

/// Removes a country's VAT rate that was to hold from this instant.
pub(super) fn call_off(connection: &mut PgConnection, from: Instant, country: &str) -> Result<Vec<Change>> {
    let country = country.to_uppercase();
    let removed = diesel::delete(vat_rates::table.find((&country, from))).returning(vat_rates::percent);
    let Some(percent) = removed.get_result::<Decimal>(connection).optional()? else { return Ok(Vec::new()) };
    let stays = vat_rate(connection, &country, from)?.map(|stays| stays.to_string());
    Ok(vec![Change::called_off(format!("vat.{country}"), percent.to_string(), stays)])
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
            if self.note_stated(setting, before, &percent) {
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
