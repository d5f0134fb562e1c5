//! The catalog: what is sold, at which dated prices, by whom and with what VAT.

mod file;
pub mod installation;
mod prices;
mod tax;

use diesel::prelude::*;
use diesel::sql_types::{Bool, Timestamptz};
use rust_decimal::Decimal;

pub use file::CatalogFile;
pub use tax::seller_detail;

use crate::clock::Instant;
use crate::db::schema::{countries, price_terms};
use crate::db::{self, local_time};
use crate::error::{Result, refuse};

#[derive(Debug)]
pub struct Change {
    /// A path into the file, such as `tariffs.basic.monthly`.
    pub setting: String,
    pub before: Option<String>,
    pub after: String,
}

/// One application of a file.
struct Applying<'a> {
    connection: &'a mut PgConnection,
    effective_from: Instant,
    /// The file takes effect inside a closed period, so it may repeat values but not change them.
    is_backdated: bool,
    changes: Vec<Change>,
}

#[derive(QueryableByName)]
struct Backdated {
    #[diesel(sql_type = Bool)]
    is_backdated: bool,
}

/// Applies a file whole or not at all, and lists what that changes.
pub fn apply(connection: &mut PgConnection, file: &CatalogFile, is_dry_run: bool) -> Result<Vec<Change>> {
    db::transaction_kept_if(connection, !is_dry_run, |connection| {
        db::take_turn(connection, "catalog")?;
        let changes = installation::establish(connection, file)?;
        let effective_from = local_time::resolve(connection, file.effective_from()?)?;
        let Backdated { is_backdated } = diesel::sql_query("SELECT $1 < closed_until() AS is_backdated")
            .bind::<Timestamptz, _>(effective_from)
            .get_result(connection)?;

        let mut applying = Applying { connection, effective_from, is_backdated, changes };
        applying.prices(file)?;
        applying.seller(file)?;
        applying.vat_rates(file)?;
        Ok(applying.changes)
    })
}

/// What a section can state, each with its value when it never was.
pub fn terms(connection: &mut PgConnection, section: &str) -> Result<Vec<(String, Decimal)>> {
    let terms = price_terms::table.filter(price_terms::section.eq(section));
    Ok(terms.select((price_terms::term, price_terms::unstated_value)).load(connection)?)
}

impl Applying<'_> {
    /// Notes a stated value, and says whether to store it. A repeated value is stored too where it can
    /// be, so that it still holds if an earlier date is given another price afterwards.
    fn states<T: PartialEq + ToString>(&mut self, setting: String, before: Option<T>, after: &T) -> bool {
        let is_change = before.as_ref() != Some(after);
        if is_change {
            self.changes.push(Change {
                setting,
                before: before.map(|value| value.to_string()),
                after: after.to_string(),
            });
        }
        is_change || !self.is_backdated
    }

    fn country(&mut self, setting: &str, code: &str) -> Result<String> {
        let found =
            countries::table.find(code.trim().to_uppercase()).select(countries::code).first(self.connection);
        match found.optional()? {
            Some(code) => Ok(code),
            None => refuse!("{setting}: {code:?} is not a two-letter ISO 3166 country code"),
        }
    }
}
