//! What a column may hold, and reading one cell of it.

use std::borrow::Cow;

use email_address::EmailAddress;
use rust_decimal::Decimal;
use validator::ValidateEmail;

use super::money::{self, Currency};
use super::{Cell, signs};
use crate::values::moment::{self, DateOrder, Moment};
use crate::values::number::{self, DecimalMark};
use crate::values::remedies::Remedies;

#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub name: &'static str,
    pub kind: Kind,
    pub is_required: bool,
    pub is_money: bool,
    pub is_past: bool,
    pub zeros_mean_none: bool,
    /// What other programs call it. See [`Column::also_called`].
    pub synonyms: &'static str,
}

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// A name or id of up to 254 characters.
    Label,
    /// Up to 1,000 characters.
    Text,
    /// An address that mail can be sent to.
    Email,
    /// A client's email, id or external id. The email need not be deliverable, since version 0.1.0 stored some that
    /// are not.
    Client,
    Country,
    Choice(&'static [&'static str]),
    /// The function gives the value to store, or says what is wrong.
    Parsed(fn(&str) -> Result<String, String>),
    Whole {
        min: i64,
        max: i64,
    },
    /// Money that may be negative.
    Balance,
    /// Money on a bank statement, where `5.00-`, `(5.00)` and `5.00 DR` are negative too.
    Signed,
    Decimal {
        may_be_zero: bool,
        max: i64,
    },
    Moment,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Text(String),
    Number(Decimal),
    Moment(Moment),
}

/// How the file writes numbers and dates, where that is known.
#[derive(Clone, Copy, Debug, Default)]
pub struct Conventions {
    pub decimal_mark: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    /// With commas between cells and nothing to the contrary, `1.234` has a decimal point.
    pub trusts_points: bool,
    pub remedies: Remedies,
}

const MAX_BALANCE: i64 = 1_000_000_000_000;
const MAX_DECIMALS: u32 = 9;

impl Column {
    pub const fn required(name: &'static str, kind: Kind) -> Self {
        Self {
            name,
            kind,
            is_required: true,
            is_money: false,
            is_past: false,
            zeros_mean_none: false,
            synonyms: "",
        }
    }

    pub const fn optional(name: &'static str, kind: Kind) -> Self {
        Self { is_required: false, ..Self::required(name, kind) }
    }

    /// It holds the time of something that has happened.
    pub const fn in_the_past(self) -> Self {
        Self { is_past: true, ..self }
    }

    /// MySQL writes an empty date as all zeros. That is refused elsewhere, since an empty date can bill years again.
    pub const fn zeros_mean_none(self) -> Self {
        Self { zeros_mean_none: true, ..self }
    }

    /// Its cells may name their currency, which must be the installation's.
    pub const fn of_money(self) -> Self {
        Self { is_money: true, ..self }
    }

    /// Headings that suggest it, the likeliest first, in lower case and with only their letters and digits. As in a
    /// mapping, `+` joins several cells, and after `|` come those to use where the ones before are empty.
    pub const fn also_called(self, synonyms: &'static str) -> Self {
        Self { synonyms, ..self }
    }

    /// A number as its cell has it, with a bank's mark for its sign turned into a minus.
    pub(super) fn with_plain_sign<'a>(&self, text: &'a str) -> Cow<'a, str> {
        if matches!(self.kind, Kind::Signed) { signs::as_minus(text) } else { text.into() }
    }

    pub(super) fn read(
        &self,
        cell: &Cell,
        conventions: Conventions,
        currency: Option<&Currency>,
    ) -> Result<Option<Value>, String> {
        let text = cell.text();
        let is_free_text = matches!(self.kind, Kind::Label | Kind::Text | Kind::Country);
        let means_none = ["null", "\\n", "n/a"].iter().any(|word| word.eq_ignore_ascii_case(text));
        let is_no_date =
            self.zeros_mean_none && text.len() >= 8 && text.chars().all(|letter| "0-./: ".contains(letter));
        if text.is_empty() || is_no_date || (means_none && !is_free_text) {
            return if self.is_required { Err("it must have a value".into()) } else { Ok(None) };
        }
        let is_whole = matches!(self.kind, Kind::Whole { .. });
        let mark = match cell {
            Cell::Broken(_, cause) => return Err((*cause).into()),
            Cell::Typed(_) => Some(DecimalMark::Point),
            Cell::Text(_) if conventions.trusts_points && !is_whole && !text.contains(',') => {
                Some(DecimalMark::Point)
            }
            Cell::Text(_) => conventions.decimal_mark,
        };
        let conventions = Conventions { decimal_mark: mark, ..conventions };
        if !self.is_money {
            return self.kind.read(text, conventions).map(Some);
        }
        let amount = without_currency(&self.with_plain_sign(text), currency)?;
        self.kind.read(&amount, conventions).map(Some)
    }
}

/// Reads a typed amount that may name its currency, and gives the number alone.
pub fn without_currency(text: &str, currency: Option<&Currency>) -> Result<String, String> {
    let (number, marks) = money::split(text);
    marks.iter().find_map(|mark| money::fault(currency, mark)).map_or(Ok(number), Err)
}

impl Kind {
    /// Whether it is a number or a date, which files write in several ways.
    pub(super) fn has_conventions(self) -> bool {
        matches!(
            self,
            Self::Whole { .. } | Self::Decimal { .. } | Self::Balance | Self::Signed | Self::Moment
        )
    }

    /// Reads a value that was typed, where 12,500 could mean two things.
    pub fn read_argument(self, text: &str) -> Result<Value, String> {
        if matches!(self, Self::Decimal { .. } | Self::Whole { .. }) && text.contains(',') {
            return Err("write it with no commas, and a point before any decimals".into());
        }
        self.read(
            text.trim(),
            Conventions { decimal_mark: Some(DecimalMark::Point), ..Conventions::default() },
        )
    }

    pub fn read_number(self, text: &str) -> Result<Decimal, String> {
        match self.read_argument(text)? {
            Value::Number(number) => Ok(number),
            _ => Err("it is not a number".into()),
        }
    }

    fn read(self, text: &str, conventions: Conventions) -> Result<Value, String> {
        let number = || number::parse_in_file(text, conventions.decimal_mark, conventions.remedies.decimal);
        let max_length = if matches!(self, Self::Text) { 1000 } else { 254 };
        if text.chars().count() > max_length {
            return Err(format!("it is over the limit of {max_length} characters"));
        }
        match self {
            Self::Client if !text.contains('@') => Ok(Value::Text(text.to_owned())),
            Self::Email | Self::Client if !text.validate_email() => Err("it is not an email address".into()),
            Self::Email if !has_valid_local_part(text) => {
                Err("it is not an email address: look at the dots and signs before the @".into())
            }
            Self::Label | Self::Text | Self::Email | Self::Client => Ok(Value::Text(text.to_owned())),
            Self::Country => Ok(Value::Text(text.to_uppercase())),
            Self::Parsed(parse) => parse(text).map(Value::Text),
            Self::Choice(choices) => match choices.iter().find(|choice| choice.eq_ignore_ascii_case(text)) {
                Some(choice) => Ok(Value::Text((*choice).to_owned())),
                None => Err(format!("it must be one of: {}", choices.join(", "))),
            },
            Self::Balance | Self::Signed => match number()?.normalize() {
                number if number.abs() > MAX_BALANCE.into() => {
                    Err(format!("it is too large: the limit is {MAX_BALANCE}"))
                }
                number => Ok(Value::Number(number)),
            },
            Self::Moment => {
                moment::parse(text, conventions.date_order, conventions.remedies.dates).map(Value::Moment)
            }
            Self::Whole { min, max } => match bounded(number()?, max)? {
                number if !number.is_integer() => Err("it must be a whole number".into()),
                number if number < min.into() => Err(format!("it must be at least {min}")),
                number => Ok(Value::Number(number)),
            },
            Self::Decimal { may_be_zero, max } => match bounded(number()?, max)? {
                number if number.is_zero() && !may_be_zero => Err("it must be more than 0".into()),
                number if number.scale() > MAX_DECIMALS => {
                    Err(format!("it is over the limit of {MAX_DECIMALS} decimals"))
                }
                number => Ok(Value::Number(number)),
            },
        }
    }
}

/// Browsers and `validator` take `a..b`, which the mailer and mail servers refuse.
fn has_valid_local_part(email: &str) -> bool {
    email.rsplit_once('@').is_some_and(|(local_part, _)| EmailAddress::is_valid_local_part(local_part))
}

fn bounded(number: Decimal, max: i64) -> Result<Decimal, String> {
    match number.normalize() {
        number if number < Decimal::ZERO => Err("it cannot be negative".into()),
        number if number > max.into() => Err(format!("it is too large: the limit is {max}")),
        number => Ok(number),
    }
}
