//! Finding the header row, and which of its cells is which column.

use std::collections::BTreeMap;

use sha2::{Digest, Sha256};

use super::mapping::{FIXED, Mapping, Source};
use super::money::{self, Currency};
use super::qualifiers::Qualifier;
use super::signs::Signs;
use super::{Cell, Column, Kind, ReadOptions, simplified};
use crate::values::error::{Result, refuse};

/// Titles and notes may take up this many lines above the header.
pub const MAX_TITLE_LINES: usize = 100;

#[derive(Clone, Debug)]
pub struct Header {
    pub line: u64,
    names: Vec<String>,
    /// Where each wanted column is.
    pub sources: Vec<Source>,
    pub origin: Origin,
    pub remembered: Option<Mapping>,
}

/// What decided which cell is which column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    OwnNames,
    /// The sender said so, now or for an earlier file with these headings.
    Chosen,
    /// A guess from the headings, which the sender has yet to accept.
    Suggested,
}

/// A file's headings, and how they are read.
#[derive(Clone)]
pub struct Layout {
    pub headings: Vec<String>,
    /// The same for each file with these headings.
    pub key: String,
    pub origin: Origin,
    pub is_complete: bool,
    pub mapping: Mapping,
}

fn key_of(simple_names: &[String]) -> String {
    hex::encode(Sha256::digest(simple_names.join(",").trim_end_matches(',')))
}

impl Header {
    /// Reads any row as if it were the header. `fit` says how well that goes.
    pub fn new(line: u64, cells: &[Cell], columns: &[Column], options: &ReadOptions) -> Self {
        let names: Vec<_> = cells.iter().map(|cell| cell.text().to_owned()).collect();
        let simple: Vec<_> = names.iter().map(|name| simplified(name)).collect();
        let sources = columns.iter().map(|column| Source::named(column.name, &simple)).collect();
        let remembered = options.remembered.get(&key_of(&simple)).cloned();
        let mut header = Self { line, names, sources, origin: Origin::OwnNames, remembered };

        let mut chosen = header.remembered.clone().unwrap_or_default().sources;
        chosen.extend(options.columns.iter().cloned());
        for (column, source) in columns.iter().zip(&mut header.sources) {
            if let Some(written) = chosen.get(column.name) {
                *source = Source::written(written, &simple).unwrap_or_default();
                // A fixed value says nothing about the headings, which must still pass as ours.
                if !written.starts_with(FIXED) {
                    header.origin = Origin::Chosen;
                }
            }
        }
        let is_incomplete = !header.missing(columns).is_empty();
        let wants_suggestions = is_incomplete || options.accept_columns && header.origin == Origin::Chosen;
        let has_amount = header.has("amount", columns);
        for (column, source) in columns.iter().zip(&mut header.sources) {
            // These two are always looked for, since without them money that left would be read as money that came
            // in.
            let gives_sign = ["debit", "direction"].contains(&column.name) && has_amount;
            // Without this one, a price for a year could be billed each month.
            let gives_term = column.name == "term_months";
            if (wants_suggestions || gives_sign || gives_term)
                && !source.exists()
                && !chosen.contains_key(column.name)
            {
                *source = Source::suggested(column, &header.names);
            }
        }
        if is_incomplete && columns.iter().any(|column| !column.synonyms.is_empty()) {
            header.origin = if options.accept_columns { Origin::Chosen } else { Origin::Suggested };
        }
        header
    }

    pub fn has(&self, name: &str, columns: &[Column]) -> bool {
        columns.iter().zip(&self.sources).any(|(column, source)| column.name == name && source.exists())
    }

    fn matches(&self) -> usize {
        self.sources.iter().filter(|source| source.positions().next().is_some()).count()
    }

    /// A score that is greater for a likelier header. A title can share a word or two with a header, so among rows
    /// that lack some column the widest wins.
    pub fn fit(&self, columns: &[Column]) -> (bool, usize, usize) {
        let is_complete = self.missing(columns).is_empty();
        let is_heading = |name: &&String| name.starts_with(char::is_alphabetic);
        let width = if is_complete || self.origin == Origin::OwnNames {
            0
        } else {
            self.names.iter().filter(is_heading).count()
        };
        (is_complete, width, self.matches())
    }

    pub fn width(&self) -> usize {
        self.names.len()
    }

    pub fn missing(&self, columns: &[Column]) -> Vec<&'static str> {
        let has_both_ways = self.has("credit", columns) && self.has("debit", columns);
        let needs_amount = Signs::of(columns).is_some() && !has_both_ways;
        let is_needed = |column: &&Column| column.is_required || column.name == "amount" && needs_amount;
        self.absent(columns).filter(is_needed).map(|column| column.name).collect()
    }

    pub fn layout(&self, columns: &[Column]) -> Layout {
        let written = columns
            .iter()
            .zip(&self.sources)
            .map(|(column, source)| (column.name.into(), source.in_words(&self.names)));
        Layout {
            headings: self.names.iter().filter(|name| !name.is_empty()).cloned().collect(),
            key: key_of(&Vec::from_iter(self.names.iter().map(|name| simplified(name)))),
            origin: self.origin,
            is_complete: self.missing(columns).is_empty(),
            mapping: Mapping { sources: BTreeMap::from_iter(written), ..Mapping::default() },
        }
    }

    /// Files joined end to end repeat their header.
    pub fn is_repeated_by(&self, cells: &[Cell]) -> bool {
        cells.iter().map(Cell::text).eq(self.names.iter().map(String::as_str))
    }

    /// The position and name of each column that was not asked for.
    fn extra(&self) -> impl Iterator<Item = (usize, &str)> {
        let named = self.names.iter().map(String::as_str).enumerate();
        named.filter(|(index, name)| {
            !name.is_empty() && !self.sources.iter().flat_map(Source::positions).any(|used| used == *index)
        })
    }

    pub fn qualifiers(&self, columns: &[Column]) -> Vec<(usize, &str, Qualifier)> {
        let qualifier = |(index, name)| Some((index, name, Qualifier::named(&simplified(name), columns)?));
        self.extra().filter_map(qualifier).collect()
    }

    pub fn ignored(&self, columns: &[Column]) -> Vec<&str> {
        let names = self.extra().map(|(_, name)| name);
        let is_read = |name| {
            !matches!(
                Qualifier::named(&simplified(name), columns),
                None | Some(Qualifier::Remark { .. } | Qualifier::Status | Qualifier::ServiceStatus)
            )
        };
        names.filter(|name| !is_read(name)).collect()
    }

    /// Refuses a column of money whose heading names another currency.
    pub fn check_currency(&self, columns: &[Column], currency: Option<&Currency>) -> Result<()> {
        let of_money = columns.iter().zip(&self.sources).filter(|(column, _)| column.is_money);
        for name in of_money.flat_map(|(_, source)| source.positions()).map(|position| &self.names[position])
        {
            if let Some(cause) = money::split_heading(name).1.and_then(|mark| money::fault(currency, mark)) {
                refuse!(BadFile, "line {}, column {name:?}: {cause}", self.line);
            }
        }
        Ok(())
    }

    pub fn check(&self, columns: &[Column], options: &ReadOptions) -> Result<()> {
        for (name, source) in &options.columns {
            if !columns.iter().any(|column| column.name == name) {
                let known = Vec::from_iter(columns.iter().map(|column| column.name)).join(", ");
                refuse!(BadFile, "there is no column {name:?} to map; there is: {known}");
            } else if !source.is_empty() && !self.has(name, columns) {
                refuse!(
                    BadFile,
                    "line {}: the header has no heading {source:?}; it has: {:.500}",
                    self.line,
                    self.names.join(", ")
                );
            }
        }
        let remembered = self.remembered.iter().flat_map(|mapping| &mapping.sources);
        for (name, _) in remembered.filter(|(_, source)| source.starts_with(FIXED)) {
            if options.columns.iter().all(|(given, _)| given != name) {
                refuse!(
                    BadFile,
                    "the last file with these headings had one {name} for all of its rows; give that again, or leave \
                     the column out"
                );
            }
        }
        let (missing, remedies) = (self.missing(columns).join(", "), options.remedies());
        if self.matches() == 0 {
            refuse!(
                BadFile,
                "no header was found: the file needs a row that names the columns {missing}, or {}",
                remedies.columns
            );
        } else if !missing.is_empty() {
            refuse!(
                BadFile,
                "line {}: the header has no column {missing}; add it, or {}",
                self.line,
                remedies.columns
            );
        } else if self.origin == Origin::Suggested {
            let found = columns.iter().zip(&self.sources).filter(|(_, source)| source.exists());
            let listed =
                found.map(|(column, source)| format!("\n  {}={}", column.name, source.in_words(&self.names)));
            refuse!(
                BadFile,
                "line {}: the header has names of its own, and nothing was loaded. They seem to mean:{}\n{}",
                self.line,
                String::from_iter(listed),
                remedies.suggestion
            );
        } else if self.origin == Origin::Chosen {
            return Ok(());
        }
        self.check_extra_columns(columns)
    }

    /// Refuses an extra column that repeats one of ours, or that looks like a misspelling of one.
    fn check_extra_columns(&self, columns: &[Column]) -> Result<()> {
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
        columns.iter().zip(&self.sources).filter(|(_, source)| !source.exists()).map(|(column, _)| column)
    }
}
