//! Countries, as people write them.

use diesel::prelude::*;
use diesel::sql_types::Text;

use crate::db::TextRow;
use crate::db::schema::countries;
use crate::values::error::{Error, Result};
use crate::values::refusal::Refusal;

define_sql_function! {
    #[sql_name = "clients.country_code"]
    fn country_code(given: Text) -> Nullable<Text>;
}

/// Takes a code or a name, such as `EL` or `Germany`, and gives the ISO 3166 code.
pub fn code(connection: &mut PgConnection, given: &str) -> Result<String> {
    let found: Option<String> = diesel::select(country_code(given)).get_result(connection)?;
    found.ok_or_else(|| Error::invalid("country", Refusal::UnknownCountry { given: given.into() }))
}

/// Whether the EU's rules on VAT apply there today.
pub fn is_in_eu(connection: &mut PgConnection, code: &str) -> Result<bool> {
    let query = "
        SELECT country AS text FROM eu_vat_area
        WHERE country = rating.vat_territory($1) AND upper_inf(during)";
    Ok(!diesel::sql_query(query).bind::<Text, _>(code).load::<TextRow>(connection)?.is_empty())
}

pub fn all_codes(connection: &mut PgConnection) -> Result<Vec<String>> {
    Ok(countries::table.select(countries::code).load(connection)?)
}
