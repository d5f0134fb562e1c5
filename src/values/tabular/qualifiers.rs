//! Extra columns that change what a number means, such as a currency or a unit. A row is refused unless it means
//! what it would without them. Banks name such columns in many ways, so in a file of money every cell is looked at.

use super::money::{self, Currency};
use super::signs::INCOMING;
use super::{Column, is_among, simplified};

/// A heading must equal one of these, as they are too short to look for inside a longer one. It need only contain a
/// word of a `PART_OF` list.
const CURRENCY: &str = "cur curr devise divisa mena měna moeda moneda munt valuta waluta";
const PART_OF_CURRENCY: &str = "ccy currency waehrung währung";
/// A column of this kind is about some other amount.
const PART_OF_OTHER_AMOUNT: &str = "exchange foreign instructed oorspr original source ursprung";
const DIRECTION: &str = "afbij cd crdr dc direction drcr indicator inout sh side sign";
const PART_OF_DIRECTION: &str = "cdtdbt creditdebit debitcredit sollhaben";
const PART_OF_STATUS: &str = "info state status";

const OWING: &str = "d dbit debit debt dr owed owing soll";
const NOT_RECEIVED: &str = "ausgang belastung canceled cancelled chargeback d dbit debit declined denied dr failed \
    out outgoing pdng pending refund refunded rejected returned reversal reversed reverted soll void voided withdrawal";
const NOT_BOOKED: &str = "canceled cancelled declined denied failed pdng pending rejected reverted umsatzvorgemerkt \
    void voided vorgemerkt";
const NOT_RUNNING: &str = "beendet canceled cancelled completed deleted ended expired fraud gekündigt pending \
    terminated";
const NOT_DUE: &str = "canceled cancelled cr credit creditmemo creditnote draft paid refunded void voided";

fn has_part(parts: &str, name: &str) -> bool {
    parts.split(' ').any(|part| name.contains(part))
}

#[derive(Clone, Copy)]
pub enum Qualifier {
    Currency,
    Direction,
    /// It can say that a payment was never booked, and is then left out.
    Status,
    /// It can say that a service has ended, which then needs the day on which it did.
    ServiceStatus,
    UnitOfMoney,
    UnitOfBytes,
    /// Any other column beside an amount. Most of what it can say does not matter, but a currency or these words do.
    Remark {
        words: &'static str,
        cause: &'static str,
    },
}

const ON_RECEIPT: Qualifier = Qualifier::Remark {
    words: NOT_RECEIVED,
    cause: "this is not money received; take the row out, or map this column: as `direction` if it says \
        which way money went, or as `kind` if the amounts have their signs",
};

impl Qualifier {
    /// `name` is in lower case, with only its letters and digits.
    pub fn named(name: &str, columns: &[Column]) -> Option<Self> {
        let Some(amount) = columns.iter().find(|column| column.is_money) else {
            let has_bytes = columns.iter().any(|column| column.name == "bytes");
            return (has_bytes && is_among("unit units", name)).then_some(Self::UnitOfBytes);
        };
        let is_direction = is_among(DIRECTION, name)
            || has_part(PART_OF_DIRECTION, name)
            || name.contains("debit") && name.contains("credit");
        Some(match amount.name {
            _ if has_part(PART_OF_OTHER_AMOUNT, name) => return None,
            _ if is_among("unit units scale multiplier", name) => Self::UnitOfMoney,
            _ if is_among(CURRENCY, name) || has_part(PART_OF_CURRENCY, name) => Self::Currency,
            "amount_due" => Self::Remark { words: NOT_DUE, cause: "this is not a debt; take the row out" },
            "plan_price" if is_among("state status", name) => Self::ServiceStatus,
            // A price is no payment, so the words of bank statements mean nothing beside it.
            "plan_price" | "price" => return None,
            _ if is_direction => Self::Direction,
            "balance" => Self::Remark {
                words: OWING,
                cause: "a balance is read by its sign, and a debt is negative; write it so, and take this column out",
            },
            _ if has_part(PART_OF_STATUS, name) => Self::Status,
            _ => ON_RECEIPT,
        })
    }

    pub fn leaves_row_out(self, cell: &str) -> bool {
        matches!(self, Self::Status) && is_among(NOT_BOOKED, &simplified(cell))
    }

    pub fn needs_an_end(self, cell: &str) -> bool {
        matches!(self, Self::ServiceStatus) && is_among(NOT_RUNNING, &simplified(cell))
    }

    /// Why a row with this cell cannot be loaded, if it cannot. `is_outgoing` is for a payment that has its minus.
    pub fn fault(self, cell: &str, currency: Option<&Currency>, is_outgoing: bool) -> Option<String> {
        let value = cell.to_lowercase();
        let (is_sound, cause) = match self {
            _ if value.is_empty() => return None,
            // In German statements, `Valuta` is a date.
            Self::Currency if value.contains(['.', '-', '/']) && value.starts_with(char::is_numeric) => {
                return None;
            }
            Self::Currency => return money::fault(currency, cell),
            Self::Remark { .. } if money::names_a_currency(cell) => {
                return money::fault(currency, cell).map(|cause| {
                    format!("{cause}; if this is not the amount's currency, take the column out")
                });
            }
            Self::ServiceStatus => return None,
            Self::Status => return ON_RECEIPT.fault(cell, currency, is_outgoing),
            Self::Remark { .. } | Self::Direction if is_outgoing => return None,
            Self::Remark { words, cause } => (!is_among(words, &value.replace([' ', '_'], "")), cause),
            Self::Direction => (
                is_among(INCOMING, &value),
                "this does not say that money came in; take the row out, or the column if the amounts have their sign",
            ),
            Self::UnitOfMoney => (
                value == "1" || money::fault(currency, cell).is_none(),
                "amounts are read in whole units of the currency; convert them, and take this column out",
            ),
            Self::UnitOfBytes => (
                is_among("b byte bytes", &value),
                "the column bytes is read as bytes; convert it, and take this column out",
            ),
        };
        (!is_sound).then(|| cause.into())
    }
}
