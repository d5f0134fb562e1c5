use std::path::PathBuf;

use clap::Args;
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::context::{Context, print_table};
use crate::domain::catalog::CatalogFile;
use crate::domain::rating::estimate::{self, Variant, Workload};
use crate::values::error::Result;
use crate::values::tabular::write::{Format, Shape};
use crate::values::text_file;

const BAR_WIDTH: i64 = 30;

/// Price twelve months of a workload, before VAT. It changes nothing
///
/// Give --city, --tariff or --catalog more than once to compare them side by side.
#[derive(Args)]
pub struct Estimate {
    /// YAML with `city`, `services` and `meters`, or `-` for standard input
    workload: PathBuf,
    #[arg(long, value_name = "NAME")]
    city: Vec<String>,
    /// In place of each service's own
    #[arg(long, value_name = "NAME")]
    tariff: Vec<String>,
    /// Priced as if this file were applied
    #[arg(long, value_name = "FILE")]
    catalog: Vec<PathBuf>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

/// Each of them, or where there are none one that changes nothing.
fn choices<T>(given: &[T]) -> Vec<Option<&T>> {
    if given.is_empty() { vec![None] } else { given.iter().map(Some).collect() }
}

impl Estimate {
    pub fn run(self, context: &Context) -> Result<()> {
        let workload = Workload::parse(&text_file::read(&self.workload, 1 << 20)?)?;
        let read = |path: &PathBuf| Ok((path.display().to_string(), CatalogFile::read(path)?));
        let catalogs = self.catalog.iter().map(read).collect::<Result<Vec<_>>>()?;
        let (mut names, mut estimates) = (Vec::new(), Vec::new());
        context.with_database(|connection| {
            for catalog in choices(&catalogs) {
                for city in choices(&self.city) {
                    for tariff in choices(&self.tariff) {
                        let parts: Vec<_> = [catalog.map(|(name, _)| name), city, tariff]
                            .into_iter()
                            .flatten()
                            .cloned()
                            .collect();
                        names.push(if parts.is_empty() { "amount".into() } else { parts.join(", ") });
                        let (city, tariff) = (city.map(String::as_str), tariff.map(String::as_str));
                        let variant = Variant { city, tariff, catalog: catalog.map(|(_, file)| file) };
                        estimates.push(workload.estimate(connection, variant, context.now())?);
                    }
                }
            }
            Ok(())
        })?;

        let mut columns: Vec<_> = [("period", Shape::Text)]
            .into_iter()
            .chain(names.iter().map(|name| (&**name, Shape::Decimal)))
            .collect();
        let mut rows = estimate::side_by_side(&estimates);
        if let (Format::Table, [only]) = (self.format, &estimates[..]) {
            columns.push(("chart", Shape::Text));
            let largest = only.months.iter().map(|(_, amount)| *amount).max().unwrap_or_default();
            let length =
                |amount: Decimal| (amount * Decimal::from(BAR_WIDTH)).checked_div(largest)?.to_usize();
            for (index, row) in rows.iter_mut().enumerate() {
                row.push(
                    "█".repeat(only.months.get(index).and_then(|(_, amount)| length(*amount)).unwrap_or(0)),
                );
            }
        }
        print_table(self.format, &columns, rows.into_iter().map(|row| row.into_iter().map(Some).collect()))
    }
}
