//! The currency and time zone, which the first catalog fixes.

use diesel::prelude::*;
use diesel::sql_types::Text;
use iso_currency::Currency;

use super::scalar::Scalar;
use super::{CatalogFile, Change};
use crate::db::TextRow;
use crate::db::schema::installation;
use crate::values::error::{Result, refusal, refuse};

#[derive(Clone, Debug, Queryable, Selectable, Insertable)]
#[diesel(table_name = installation)]
pub struct Installation {
    pub currency: String,
    pub minor_digits: i32,
    pub time_zone: String,
}

pub fn find(connection: &mut PgConnection) -> Result<Option<Installation>> {
    Ok(installation::table.select(Installation::as_select()).first(connection).optional()?)
}

pub fn get(connection: &mut PgConnection) -> Result<Installation> {
    find(connection)?.ok_or_else(|| refusal!(NoCatalog))
}

pub(super) fn establish(connection: &mut PgConnection, file: &CatalogFile) -> Result<Vec<Change>> {
    if let Some(fixed) = find(connection)? {
        for (setting, stated, fixed) in
            [("currency", &file.currency, fixed.currency), ("time_zone", &file.time_zone, fixed.time_zone)]
        {
            if let Some(stated) = stated.as_ref().filter(|stated| !stated.text().eq_ignore_ascii_case(&fixed))
            {
                return Err(stated.fault(setting, &format!("the first catalog fixed it as {fixed}")));
            }
        }
        return Ok(Vec::new());
    }

    let Some(stated) = &file.currency else {
        refuse!(BadCatalog, "the first catalog must state a currency, such as `currency: EUR`");
    };
    let currency = stated.text().to_uppercase();
    let Some(minor_digits) = Currency::from_code(&currency).and_then(Currency::exponent) else {
        return Err(stated.fault("currency", "it is not an ISO 4217 currency with a minor unit"));
    };
    let time_zone =
        file.time_zone.as_ref().map_or(Ok("UTC".into()), |stated| zone_named(connection, stated))?;
    let new = Installation { currency, minor_digits: minor_digits.into(), time_zone };
    diesel::insert_into(installation::table).values(&new).execute(connection)?;
    let change = |setting: &str, after| Change::new(setting.into(), None, after);
    Ok(vec![change("currency", new.currency), change("time_zone", new.time_zone)])
}

/// PostgreSQL reads a name such as CET as an abbreviation, which has no summer time.
fn zone_named(connection: &mut PgConnection, stated: &Scalar) -> Result<String> {
    let query = "
        SELECT name AS text
        FROM pg_timezone_names
        WHERE lower(name) = lower($1)
            AND name NOT IN ('localtime', 'posixrules', 'Factory')
            AND (name IN ('UTC', 'GMT') OR upper(name) NOT IN (SELECT abbrev FROM pg_timezone_abbrevs))";
    let found = diesel::sql_query(query)
        .bind::<Text, _>(stated.text())
        .get_result::<TextRow>(connection)
        .optional()?;
    found
        .map(|row| row.text)
        .ok_or_else(|| stated.fault("time_zone", "it is not an IANA zone such as Europe/Lisbon"))
}
