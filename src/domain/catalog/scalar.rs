//! Reads one value of a catalog file as a number, a time, a truth or a word, and says where it is wrong.

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;
use serde::Deserialize;
use serde_saphyr::Spanned;

use super::MAX_AMOUNT;
use crate::values::error::{Error, Result, refusal};
use crate::values::moment::Moment;
use crate::values::number::{self, DecimalMark};

/// One value as text, with its place in the file.
#[derive(Debug, Deserialize)]
#[serde(transparent)]
pub struct Scalar(Spanned<String>);

impl Scalar {
    pub fn text(&self) -> &str {
        self.0.value.trim()
    }

    /// As the file has it, so that the lines of a policy keep their numbers.
    pub fn untrimmed(&self) -> &str {
        &self.0.value
    }

    /// A refusal that points at this value's line and column.
    pub fn fault(&self, setting: &str, cause: &str) -> Error {
        let (line, column) = (self.0.referenced.line(), self.0.referenced.column());
        refusal!(BadCatalogValue {
            line,
            column,
            setting: setting.into(),
            value: self.text().into(),
            cause: cause.into()
        })
    }

    pub fn moment(&self, setting: &str) -> Result<Moment> {
        self.text().parse().map_err(|cause: String| self.fault(setting, &cause))
    }

    /// None for the word `none`, which takes back what an earlier file stated.
    pub fn unless_none(&self) -> Option<&Self> {
        (self.text() != "none").then_some(self)
    }

    /// Replaces a term where the file states it.
    pub fn restate<T>(
        stated: &Option<Self>,
        term: &mut Option<T>,
        read: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<()> {
        if let Some(stated) = stated {
            *term = stated.unless_none().map(read).transpose()?;
        }
        Ok(())
    }

    /// A whole number from 1 to `max`.
    pub fn count(&self, setting: &str, max: i32) -> Result<i32> {
        let count = self
            .number(setting, max.into(), 0)
            .ok()
            .and_then(|count| count.to_i32())
            .filter(|count| *count > 0);
        count.ok_or_else(|| self.fault(setting, &format!("it must be a whole number from 1 to {max}")))
    }

    /// Its position among the words.
    pub fn one_of(&self, setting: &str, words: &[&str]) -> Result<usize> {
        let position = words.iter().position(|word| word.eq_ignore_ascii_case(self.text()));
        position.ok_or_else(|| self.fault(setting, &format!("it must be one of: {}", words.join(", "))))
    }

    pub fn price(&self, setting: &str) -> Result<Decimal> {
        self.number(setting, MAX_AMOUNT, 12)
    }

    /// A number from 0 to `max`, with at most `decimals` decimals.
    pub fn number(&self, setting: &str, max: i64, decimals: u32) -> Result<Decimal> {
        let cause = match number::parse(self.text(), Some(DecimalMark::Point)) {
            _ if self.text().contains(',') => "write it with a decimal point and no commas".into(),
            // YAML has no spreadsheet to blame for an exponent, so that is exact here.
            Err(cause) => match number::exact(self.text()) {
                Some(number) => return self.checked(setting, number, max, decimals),
                None => cause,
            },
            Ok(number) => return self.checked(setting, number, max, decimals),
        };
        Err(self.fault(setting, &cause))
    }

    fn checked(&self, setting: &str, number: Decimal, max: i64, decimals: u32) -> Result<Decimal> {
        if number < Decimal::ZERO || number > max.into() {
            Err(self.fault(setting, &format!("it must be from 0 to {max}")))
        } else if number.normalize().scale() > decimals {
            Err(self.fault(setting, &format!("it may have at most {decimals} decimals")))
        } else {
            Ok(if number.scale() > decimals { number.normalize() } else { number })
        }
    }

    pub fn truth(&self, setting: &str) -> Result<bool> {
        match self.text().to_lowercase().as_str() {
            "true" | "yes" | "on" => Ok(true),
            "false" | "no" | "off" => Ok(false),
            _ => Err(self.fault(setting, "it must be true or false")),
        }
    }
}
