//! How a bank's table says which way money went: by a sign, by a mark, or with a column for each way.

use std::borrow::Cow;

use rust_decimal::Decimal;

use super::{Column, Value, is_among};

pub const INCOMING: &str =
    "+ bij c cr crdt credit credito crédit crédito eingang h haben in inbound incoming";
const OUTGOING: &str =
    "- af ausgang d db dbit debet debit debito débit débito dr out outbound outgoing s soll";

/// Turns a bank's mark for a sign, as in `(5.00)`, `5.00-` or `5.00 DR`, into a leading minus or none.
pub fn as_minus(text: &str) -> Cow<'_, str> {
    let bracketed = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')'));
    let before = |marks: &[&str]| marks.iter().find_map(|mark| text.strip_suffix(mark));
    let ends_in_digit = |number: &&str| number.trim_end().ends_with(|letter: char| letter.is_ascii_digit());
    if let Some(size) = bracketed.or(before(&["-", "DR", "S"]).filter(ends_in_digit)) {
        return format!("-{}", size.trim()).into();
    }
    before(&["+", "CR", "H"]).filter(ends_in_digit).unwrap_or(text).trim().into()
}

pub fn direction(text: &str) -> Result<String, String> {
    match text.to_lowercase() {
        word if is_among(INCOMING, &word) => Ok("in".into()),
        word if is_among(OUTGOING, &word) => Ok("out".into()),
        _ => Err("this does not say whether money came in or left".into()),
    }
}

/// Where the columns `amount`, `credit`, `debit` and `direction` are among a table's values.
#[derive(Clone, Copy)]
pub struct Signs {
    amount: usize,
    credit: usize,
    debit: usize,
    direction: usize,
}

impl Signs {
    pub fn of(columns: &[Column]) -> Option<Self> {
        let position = |name| columns.iter().position(|column| column.name == name);
        Some(Self {
            amount: position("amount")?,
            credit: position("credit")?,
            debit: position("debit")?,
            direction: position("direction")?,
        })
    }

    pub fn amount_among<'a>(self, texts: &[&'a str]) -> &'a str {
        texts[self.amount]
    }

    /// Leaves the signed amount in `amount`, and gives it.
    pub fn apply(self, values: &mut [Option<Value>]) -> Result<Decimal, &'static str> {
        let Self { amount, credit, debit, direction } = self;
        let number =
            |index: usize| if let Some(Value::Number(number)) = values[index] { Some(number) } else { None };
        let nonzero = |index| number(index).filter(|number| !number.is_zero());
        let by_column = match (nonzero(credit), nonzero(debit)) {
            (Some(_), Some(_)) => return Err("the row has both a credit and a debit"),
            // Banks write a debit with or without its minus.
            (credit, debit) => credit.or(debit.map(|debit| -debit.abs())),
        };
        let signed = match (number(amount), by_column) {
            (Some(stated), Some(other)) if stated.abs() != other.abs() || stated < other => {
                return Err("it differs from the row's credit or debit");
            }
            (stated, other) => {
                other.or(stated).or(number(credit)).or(number(debit)).ok_or("it must have a value")?
            }
        };
        let signed = match &values[direction] {
            Some(Value::Text(way)) if way == "out" => -signed.abs(),
            Some(_) if signed < Decimal::ZERO => {
                return Err("it is negative, yet the row says that money came in");
            }
            _ => signed,
        };
        values[amount] = Some(Value::Number(signed));
        Ok(signed)
    }
}
