//! Taking over from another billing system: its money and cards.

mod amendments;
pub mod rehearsal;

pub use amendments::{amend_billed_until, amend_opening_balance, billed_until, opening_balance};

use crate::db::staging::Import;
use crate::domain::clients::CLIENT_HEADINGS;
use crate::values::input::AMOUNT;
use crate::values::tabular::{Column, Kind};

pub const BALANCES: Import = Import {
    noun: "balance",
    columns: &[
        Column::required("client", Kind::Client).also_called(CLIENT_HEADINGS),
        Column::required("balance", Kind::Balance).of_money().also_called("creditbalance"),
    ],
    fills: "ledger_entries, invoices",
};

pub const INVOICES: Import = Import {
    noun: "invoice",
    columns: &[
        Column::required("number", Kind::Label).also_called("invoicenumber invoicenum rechnungsnummer | id"),
        Column::required("client", Kind::Client).also_called(CLIENT_HEADINGS),
        Column::required("issued_on", Kind::Moment)
            .also_called("invoicedate creationdate rechnungsdatum date"),
        Column::required("amount_due", AMOUNT).of_money().also_called("balance outstanding openamount"),
        Column::optional("due_on", Kind::Moment).also_called("duedate"),
    ],
    fills: "ledger_entries, invoices",
};

pub const CARDS: Import = Import {
    noun: "card",
    columns: &[
        Column::required("client", Kind::Client),
        Column::required("customer", Kind::Label),
        Column::optional("card", Kind::Label),
        Column::optional("network", Kind::Label),
        Column::optional("last_four", Kind::Whole { min: 0, max: 9999 }),
        Column::optional("expiry_month", Kind::Whole { min: 1, max: 12 }),
        Column::optional("expiry_year", Kind::Whole { min: 2000, max: 2199 }),
        Column::optional("holder", Kind::Label),
    ],
    fills: "gateway_customers, credit_cards",
};
