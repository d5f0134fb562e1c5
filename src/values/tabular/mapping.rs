//! Which cells of another program's file hold which of Tarifa's columns.
//!
//! A column's source is written as headings. `First name+Last name` joins two cells, and `Company|Name` takes the
//! second where the first is empty. `=Porto` stands for no heading, and gives every row that value.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Cell, Column, money, simplified};
use crate::values::moment::DateOrder;
use crate::values::number::DecimalMark;

/// How a file with certain headings is read.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Mapping {
    /// Each column's source. An empty one leaves the column out.
    pub sources: BTreeMap<String, String>,
    pub date_order: Option<DateOrder>,
    pub decimal_mark: Option<DecimalMark>,
}

pub const FIXED: char = '=';

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Source {
    /// The positions of its headings. Each alternative has the cells that it joins.
    alternatives: Vec<Vec<usize>>,
    fixed: Option<String>,
}

/// Reads `name=Heading`.
pub fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, source) = text.split_once('=').ok_or("write it as NAME=HEADING, such as amount=Betrag")?;
    Ok((name.trim().into(), source.trim().into()))
}

impl Source {
    fn of(alternatives: Vec<Vec<usize>>) -> Self {
        Self { alternatives, fixed: None }
    }

    /// The cell whose heading is this name. Here and in `written`, `headings` are already simplified.
    pub fn named(name: &str, headings: &[String]) -> Self {
        let name = simplified(name);
        let found = headings.iter().position(|heading| !name.is_empty() && *heading == name);
        Self::of(found.map(|position| vec![position]).into_iter().collect())
    }

    /// None where the file lacks one of its headings.
    pub fn written(source: &str, headings: &[String]) -> Option<Self> {
        if let Some(value) = source.strip_prefix(FIXED) {
            return Some(Self { alternatives: Vec::new(), fixed: Some(value.into()) });
        }
        // A heading may hold a plus or a bar itself.
        let whole = Self::named(source, headings);
        if source.is_empty() || whole.exists() {
            return Some(whole);
        }
        let joined = |names: &str| {
            names.split('+').map(|name| Self::named(name, headings).positions().next()).collect()
        };
        source.split('|').map(joined).collect::<Option<_>>().map(Self::of)
    }

    pub fn suggested(column: &Column, names: &[String]) -> Self {
        let headings = Vec::from_iter(names.iter().map(|name| simplified(money::split_heading(name).0)));
        let likeliest = |synonyms: &str| {
            synonyms
                .split_whitespace()
                .find_map(|synonym| headings.iter().position(|heading| heading == synonym))
        };
        let alternatives =
            column.synonyms.split('|').map(|joined| Vec::from_iter(joined.split('+').filter_map(likeliest)));
        Self::of(alternatives.filter(|joined| !joined.is_empty()).collect())
    }

    pub fn exists(&self) -> bool {
        !self.alternatives.is_empty() || self.fixed.is_some()
    }

    pub fn positions(&self) -> impl Iterator<Item = usize> {
        self.alternatives.iter().flatten().copied()
    }

    pub fn in_words(&self, names: &[String]) -> String {
        if let Some(value) = &self.fixed {
            return format!("{FIXED}{value}");
        }
        let joined =
            |positions: &Vec<usize>| Vec::from_iter(positions.iter().map(|at| names[*at].as_str())).join("+");
        Vec::from_iter(self.alternatives.iter().map(joined)).join("|")
    }

    pub fn cell(&self, row: &[Cell]) -> Cell {
        for positions in &self.alternatives {
            let cells = positions.iter().filter_map(|position| row.get(*position));
            match Vec::from_iter(cells.filter(|cell| !cell.text().is_empty()))[..] {
                [] => {}
                [only] => return only.clone(),
                ref several => {
                    let broken = several.iter().find(|cell| matches!(cell, Cell::Broken(..)));
                    let joined =
                        || Cell::Text(Vec::from_iter(several.iter().map(|cell| cell.text())).join(" "));
                    return broken.map_or_else(joined, |cell| (*cell).clone());
                }
            }
        }
        Cell::Text(self.fixed.clone().unwrap_or_default())
    }
}
