//! The catalog: what is sold, at which dated prices, by whom and with what VAT.

mod agreement_terms;
mod agreements;
mod classes;
pub mod export;
mod file;
pub mod installation;
mod items;
pub mod meters;
mod numbers;
mod plans;
pub mod policies;
mod price_lists;
mod prices;
mod promotions;
pub mod rescheduling;
mod scalar;
mod seller;
pub mod spot_prices;
mod tax;
pub mod texts;
pub mod windows;

use std::collections::HashSet;
use std::ops::Range;

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use diesel::sql_types::{Bool, Integer, Nullable, Text, Timestamptz};
use rust_decimal::Decimal;
use serde::Serialize;
use utoipa::ToSchema;

pub use file::{CatalogFile, MAX_FILE_BYTES};
pub use items::exists_from;
pub use numbers::USUAL_PATTERNS;
pub use seller::seller_detail;

use crate::db::schema::{cities, price_terms};
use crate::db::{self, local_time};
use crate::domain::clients::billed_terms::Guard;
use crate::domain::clients::{countries, invoicing};
use crate::values::clock::Instant;
use crate::values::error::{Error, Result, refusal, refuse};
use crate::values::refusal::Refusal;

pub const MAX_CAPACITY_GB: i64 = 1_000_000_000;
pub const MAX_RAM_GB: i64 = 1_000_000;
/// The most vCPUs, or instances, that a service can have.
pub const MAX_COUNT: i64 = 100_000;
/// The largest price or other amount of money that a catalog can state.
const MAX_AMOUNT: i64 = 999_999_999_999;
/// The id of the list that holds the catalog's own prices.
const DEFAULT_LIST: i32 = 1;
/// What a change says of a new item.
const ADDED: &str = "added";

#[derive(Debug, QueryableByName, Serialize, ToSchema)]
pub struct Change {
    /// A path into the file, such as `tariffs.basic.monthly`.
    #[diesel(sql_type = Text)]
    pub setting: String,
    #[diesel(sql_type = Nullable<Text>)]
    pub before: Option<String>,
    #[diesel(sql_type = Text)]
    pub after: String,
    /// The item, where this is one of the catalog's own prices.
    #[serde(skip)]
    #[diesel(sql_type = Nullable<Integer>)]
    pub item_id: Option<i32>,
    #[serde(skip)]
    #[diesel(sql_type = Nullable<Text>)]
    pub term: Option<String>,
}

impl Change {
    /// A change to anything but one of the catalog's own prices.
    fn new(setting: String, before: Option<String>, after: String) -> Self {
        Self { setting, before, after, item_id: None, term: None }
    }

    fn called_off(setting: String, scheduled: String, stays: Option<String>) -> Self {
        Self::new(setting, Some(scheduled), stays.unwrap_or("none".into()))
    }
}

/// A file while it is being applied. Each section's module adds its own methods.
struct Applying<'a> {
    connection: &'a mut PgConnection,
    effective_from: Instant,
    /// The file takes effect inside a closed period, so it may repeat values but not change them.
    is_backdated: bool,
    /// In a backtest, where its range ends.
    draft_until: Option<Instant>,
    now: Instant,
    changes: Vec<Change>,
}

#[derive(QueryableByName)]
struct Backdated {
    #[diesel(sql_type = Bool)]
    is_backdated: bool,
}

/// Applies a file whole or not at all, and lists what that changes.
pub fn apply(
    connection: &mut PgConnection,
    file: &CatalogFile,
    is_dry_run: bool,
    now: Instant,
) -> Result<Vec<Change>> {
    db::transaction_kept_if(connection, !is_dry_run, |connection| apply_file(connection, file, None, now))
}

/// Applies a draft as if it had held throughout a range of time. The transaction can then only be rolled back.
/// Gives the items that it adds.
pub fn try_draft(
    connection: &mut PgConnection,
    file: &CatalogFile,
    range: Range<Instant>,
    now: Instant,
) -> Result<Vec<String>> {
    connection.batch_execute("INSERT INTO backtests DEFAULT VALUES")?;
    let added =
        apply_file(connection, file, Some(range), now)?.into_iter().filter(|change| change.after == ADDED);
    // A new list, policy or class can be given to services by the same draft.
    let is_usable = |path: &String| {
        ["price_lists.", "policies.", "service_classes.", "traffic_pools."]
            .iter()
            .any(|start| path.starts_with(start))
    };
    Ok(added.map(|change| change.setting).filter(|path| !is_usable(path)).collect())
}

/// With `draft`, the file is tried on that range of time, whatever its own date.
fn apply_file(
    connection: &mut PgConnection,
    file: &CatalogFile,
    draft: Option<Range<Instant>>,
    now: Instant,
) -> Result<Vec<Change>> {
    db::advisory_lock(connection, "catalog")?;
    db::expect_growth(connection)?;
    let changes = installation::establish(connection, file)?;
    let effective_from = match &draft {
        Some(range) => range.start,
        None => local_time::resolve(connection, file.effective_from()?)?,
    };
    let Backdated { is_backdated } = diesel::sql_query("SELECT $1 < closed_until() AS is_backdated")
        .bind::<Timestamptz, _>(effective_from)
        .get_result(connection)?;

    // An agreement can have a start of its own, before the file's.
    let earliest_change = if file.agreements.is_some() { Instant::UNIX_EPOCH } else { effective_from };
    // A backtest is there to try other prices on what was billed.
    let guard = draft.is_none().then(|| Guard::before(connection, earliest_change, None)).transpose()?;
    let draft_until = draft.map(|range| range.end);
    let mut applying = Applying { connection, effective_from, is_backdated, draft_until, now, changes };
    applying.policies(file)?;
    let lists = applying.add_price_lists(file)?;
    applying.prices(DEFAULT_LIST, "", &file.priced_sections())?;
    applying.settings(file)?;
    applying.price_lists(lists)?;
    applying.connection.batch_execute("SELECT renew_price_sheets()")?;
    applying.check_whole(file)?;
    applying.agreements(file)?;
    applying.promotions(file)?;
    applying.seller(file)?;
    applying.vat_rates(file)?;
    if file.seller.is_some() || file.vat.is_some() {
        invoicing::require_details(applying.connection, None, effective_from.max(now))?;
    }
    applying.numbers(file)?;
    applying.texts(file)?;
    guard.map(|guard| guard.check(applying.connection)).transpose()?;
    Ok(applying.changes)
}

/// Says which part of the file the database refused.
fn fault_at(path: &str, cause: impl Into<Error>) -> Error {
    cause.into().map_refusal(|refusal| refusal!(BadCatalog, "{path}: {refusal}"))
}

fn check_name(section: &str, name: &str, seen: &mut HashSet<String>) -> Result<()> {
    if name.is_empty() || name.chars().count() > 254 || name.contains(char::is_control) {
        refuse!(BadCatalog, "{section}: a name needs 1 to 254 characters on one line");
    } else if !seen.insert(name.to_lowercase()) {
        refuse!(BadCatalog, "{section}.{name} is stated twice: names match whatever their letter case");
    }
    Ok(())
}

pub fn city_id(connection: &mut PgConnection, name: &str) -> Result<i32> {
    let city = cities::table.filter(db::folded(cities::name).eq(db::folded(name))).select(cities::id);
    city.first(connection).optional()?.ok_or_else(|| Error::invalid("city", Refusal::UnknownCity))
}

/// The terms that a section can state, each with the value that it has until a file states it.
pub fn terms(connection: &mut PgConnection, section: &str) -> Result<Vec<(String, Decimal)>> {
    let terms = price_terms::table.filter(price_terms::section.eq(section));
    Ok(terms.select((price_terms::term, price_terms::unstated_value)).load(connection)?)
}

impl Applying<'_> {
    /// Notes a stated value, and says whether to store it. A repeated value is stored too where it can
    /// be, so that it still holds if an earlier date is given another price afterwards.
    fn note_stated<T: PartialEq + ToString>(
        &mut self,
        setting: String,
        before: Option<T>,
        after: &T,
    ) -> bool {
        let is_change = before.as_ref() != Some(after);
        if is_change {
            self.changes.push(Change::new(setting, before.map(|value| value.to_string()), after.to_string()));
        }
        is_change || !self.is_backdated
    }

    fn note(&mut self, setting: &str, before: Option<String>, after: &str) {
        self.changes.push(Change::new(setting.into(), before, after.into()));
    }

    fn country(&mut self, setting: &str, code: &str) -> Result<String> {
        countries::code(self.connection, code).map_err(|error| match error {
            Error::Invalid(faults) => refusal!(BadCatalog, "{setting}: {}", faults[0].refusal),
            other => other,
        })
    }
}
