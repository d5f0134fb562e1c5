//! The faults of a file, as one refusal that lists the first of them.

use std::fmt;

use crate::values::error::{Result, refusal};

#[derive(Debug)]
pub struct Fault {
    pub line: u64,
    pub column: String,
    pub value: String,
    pub cause: String,
}

#[derive(Debug, Default)]
pub struct Faults(Vec<Fault>);

impl Faults {
    pub const SHOWN: usize = 20;

    pub fn push(&mut self, fault: Fault) {
        self.0.push(fault);
    }

    pub fn extend(&mut self, others: Self) {
        self.0.extend(others.0);
    }

    /// There are more than will be shown, so reading can stop.
    pub fn is_full(&self) -> bool {
        self.0.len() > Self::SHOWN
    }

    pub fn into_result(mut self) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        self.0.sort_by_key(|fault| fault.line);
        let mut lines = vec!["the file has faults, and nothing was loaded:".to_owned()];
        lines.extend(self.0.iter().take(Self::SHOWN).map(Fault::to_string));
        if self.is_full() {
            lines.push(format!("and more; only the first {} are listed", Self::SHOWN));
        }
        Err(refusal!(BadFile { cause: lines.join("\n  ") }))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut value: String = self.value.chars().take(80).collect();
        if value.len() < self.value.len() {
            value.push('…');
        }
        write!(formatter, "line {}, column {}, value {value:?}: {}", self.line, self.column, self.cause)
    }
}
