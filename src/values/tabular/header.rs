//! Finding the header row, and which of its cells is which column.

use super::money::{self, Currency};
use super::qualifiers::Qualifier;
use super::{Cell, Column, Kind};
use crate::values::error::{Result, refuse};

/// Titles and notes may take up this many lines above the header.
pub const MAX_TITLE_LINES: usize = 100;

#[derive(Clone, Debug, Default)]
pub struct Header {
    pub line: u64,
    names: Vec<String>,
    /// Where each wanted column is, if the file has it.
    pub positions: Vec<Option<usize>>,
}

fn simplified(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl Header {
    /// Reads any row as if it were the header. `matches` says how well it fits.
    pub fn new(line: u64, cells: &[Cell], columns: &[Column]) -> Self {
        let names: Vec<_> = cells.iter().map(|cell| cell.text().to_owned()).collect();
        let simple: Vec<_> = names.iter().map(|name| simplified(name)).collect();
        let position = |column: &Column| simple.iter().position(|name| *name == simplified(column.name));
        Self { line, positions: columns.iter().map(position).collect(), names }
    }

    pub fn matches(&self) -> usize {
        self.positions.iter().flatten().count()
    }

    pub fn width(&self) -> usize {
        self.names.len()
    }

    pub fn missing(&self, columns: &[Column]) -> Vec<&'static str> {
        self.absent(columns).filter(|column| column.is_required).map(|column| column.name).collect()
    }

    /// Files joined end to end repeat their header.
    pub fn is_repeated_by(&self, cells: &[Cell]) -> bool {
        cells.iter().map(Cell::text).eq(self.names.iter().map(String::as_str))
    }

    /// The position and name of each column that was not asked for.
    fn extra(&self) -> impl Iterator<Item = (usize, &str)> {
        let named = self.names.iter().map(String::as_str).enumerate();
        named.filter(|(index, name)| !name.is_empty() && !self.positions.contains(&Some(*index)))
    }

    pub fn qualifiers(&self, columns: &[Column]) -> Vec<(usize, &str, Qualifier)> {
        let qualifier = |(index, name)| Some((index, name, Qualifier::named(&simplified(name), columns)?));
        self.extra().filter_map(qualifier).collect()
    }

    pub fn ignored(&self, columns: &[Column]) -> Vec<&str> {
        let names = self.extra().map(|(_, name)| name);
        let is_read = |name| {
            !matches!(Qualifier::named(&simplified(name), columns), None | Some(Qualifier::Remark { .. }))
        };
        names.filter(|name| !is_read(name)).collect()
    }

    /// Refuses a column of money whose name has another currency's symbol.
    pub fn check_currency(&self, columns: &[Column], currency: Option<&Currency>) -> Result<()> {
        let of_money = columns.iter().zip(&self.positions).filter(|(column, _)| column.is_money);
        for name in of_money.filter_map(|(_, position)| Some(&self.names[(*position)?])) {
            if let Some(cause) = money::symbol_in(name).and_then(|symbol| money::fault(currency, symbol)) {
                refuse!(BadFile, "line {}, column {name:?}: {cause}", self.line);
            }
        }
        Ok(())
    }

    pub fn check(&self, columns: &[Column]) -> Result<()> {
        let missing = self.missing(columns).join(", ");
        if self.matches() == 0 {
            refuse!(BadFile, "no header was found: the file needs a row that names the columns {missing}");
        } else if !missing.is_empty() {
            refuse!(BadFile, "line {}: the header has no column {missing}", self.line);
        }
        for (_, name) in self.extra() {
            let simple = simplified(name);
            if columns.iter().any(|column| simplified(column.name) == simple) {
                refuse!(BadFile, "line {}: the header has the column {name:?} twice", self.line);
            }
            // Ignoring `canceled_at` as an extra column would go on billing a cancelled service.
            let is_misspelt = |column: &&Column| {
                let wanted = simplified(column.name);
                let shares_start =
                    simple.starts_with(&wanted) || (simple.len() >= 3 && wanted.starts_with(&simple));
                let alters_bill = matches!(column.kind, Kind::Moment) || column.name == "gpus";
                (simple.len() >= 7 && strsim::osa_distance(&simple, &wanted) <= 1)
                    || (alters_bill && shares_start)
            };
            if let Some(meant) = self.absent(columns).find(is_misspelt) {
                refuse!(
                    BadFile,
                    "line {}: the column {name:?} looks like a misspelt {:?}; correct it or remove it",
                    self.line,
                    meant.name
                );
            }
        }
        Ok(())
    }

    fn absent<'a>(&self, columns: &'a [Column]) -> impl Iterator<Item = &'a Column> {
        columns
            .iter()
            .zip(&self.positions)
            .filter(|(_, position)| position.is_none())
            .map(|(column, _)| column)
    }
}
