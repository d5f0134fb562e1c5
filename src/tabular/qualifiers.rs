//! Extra columns that change what a number means, such as a currency or a unit. Other extra columns are ignored.
//! These are read, and a row is refused unless it means what it would without them.

use super::Column;
use super::money::{self, Currency};

const CURRENCY: [&str; 14] = [
    "ccy", "cur", "curr", "devise", "divisa", "mena", "měna", "moeda", "moneda", "munt", "valuta",
    "waehrung", "waluta", "währung",
];
/// A currency of this kind belongs to some other amount.
const OTHER_AMOUNTS: [&str; 4] = ["foreign", "instructed", "original", "source"];
const DIRECTION: [&str; 13] = [
    "afbij",
    "cd",
    "cdtdbtind",
    "crdr",
    "dc",
    "direction",
    "drcr",
    "indicator",
    "inout",
    "sh",
    "side",
    "sign",
    "sollhaben",
];
const INCOMING: [&str; 14] = [
    "+", "bij", "c", "cr", "crdt", "credit", "credito", "crédit", "crédito", "h", "haben", "in", "inbound",
    "incoming",
];
const NOT_RECEIVED: [&str; 18] = [
    "canceled",
    "cancelled",
    "d",
    "dbit",
    "debit",
    "declined",
    "dr",
    "failed",
    "out",
    "outgoing",
    "pdng",
    "pending",
    "refund",
    "rejected",
    "returned",
    "reversal",
    "reversed",
    "withdrawal",
];

#[derive(Clone, Copy)]
pub enum Qualifier {
    Currency,
    Direction,
    /// A type or a status, which can say many things that do not matter.
    Nature,
    Debit,
    UnitOfMoney,
    UnitOfBytes,
}

impl Qualifier {
    /// `name` is in lower case, with only its letters and digits.
    pub fn named(name: &str, columns: &[Column]) -> Option<Self> {
        let has = |wanted: &str| columns.iter().any(|column| column.name == wanted);
        let has_money = columns.iter().any(|column| column.is_money);
        let is_currency = CURRENCY.contains(&name)
            || name.contains("currency") && !OTHER_AMOUNTS.iter().any(|other| name.contains(other));
        let is_direction = DIRECTION.contains(&name) || name.contains("debit") && name.contains("credit");
        match name {
            "unit" | "units" if has("bytes") => Some(Self::UnitOfBytes),
            "unit" | "units" | "scale" | "multiplier" if has_money => Some(Self::UnitOfMoney),
            _ if has_money && is_currency => Some(Self::Currency),
            _ if is_direction && (has("amount") || has("balance")) => Some(Self::Direction),
            "type" | "transactiontype" | "status" | "state" if has("amount") => Some(Self::Nature),
            "debit" | "paidout" | "withdrawal" if has("amount") => Some(Self::Debit),
            _ => None,
        }
    }

    /// Why a row with this cell cannot be loaded, if it cannot.
    pub fn fault(self, cell: &str, currency: Option<&Currency>) -> Option<String> {
        let value = cell.to_lowercase();
        let (is_sound, cause) = match self {
            _ if value.is_empty() => return None,
            // In German statements, `Valuta` is a date.
            Self::Currency if value.contains(['.', '-', '/']) && value.starts_with(char::is_numeric) => {
                return None;
            }
            Self::Currency => return money::fault(currency, cell),
            Self::Direction => (
                INCOMING.contains(&value.as_str()),
                "this does not say that money came in; take the row out, or the column if the amounts have their sign",
            ),
            Self::Nature => {
                (!NOT_RECEIVED.contains(&value.as_str()), "this is not money received; take the row out")
            }
            Self::Debit => (
                value.chars().all(|letter| "0.,-".contains(letter)),
                "this is money that left; take the row out",
            ),
            Self::UnitOfMoney => (
                value == "1" || money::fault(currency, cell).is_none(),
                "amounts are read in whole units of the currency; convert them, and take this column out",
            ),
            Self::UnitOfBytes => (
                ["b", "byte", "bytes"].contains(&value.as_str()),
                "the column bytes is read as bytes; convert it, and take this column out",
            ),
        };
        (!is_sound).then(|| cause.into())
    }
}
