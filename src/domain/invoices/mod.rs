//! Issued invoices and credit notes.

pub mod by_staff;
pub mod close;
pub mod close_progress;
mod debit;
pub mod directory;
mod document;
pub mod files;
mod letterhead;
pub mod numbers;
mod pdf;
pub mod reissues;
mod relay;
mod sample;
mod summary;
mod terms;
mod ubl;

use chrono::NaiveDate;
use diesel::prelude::*;
use rust_decimal::Decimal;
use serde::Serialize;
use utoipa::ToSchema;

pub use debit::ByDebit;
pub use document::{Document, Party, document};
pub use pdf::paper;

use crate::db::schema::{invoice_numbers, invoices};
use crate::values::error::{Error, Result, refusal};
use crate::values::ids::ClientId;
use crate::values::language::{Language, Words};

#[derive(Clone, Debug, Queryable, QueryableByName, Selectable, Serialize, ToSchema)]
pub struct Invoice {
    pub number: String,
    pub issued_on: NaiveDate,
    pub due_on: NaiveDate,
    pub period_end: NaiveDate,
    pub currency: String,
    pub subtotal: Decimal,
    pub tax: Decimal,
    pub total: Decimal,
    #[serde(rename = "iban")]
    pub seller_iban: Option<String>,
    /// It states what was still due on another system's invoice of this number.
    pub is_carried_over: bool,
    /// These three are left out where the document has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[diesel(column_name = buyer_number)]
    pub client_number: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub buyer_reference: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub language: Option<Language>,
    #[serde(skip)]
    #[diesel(embed)]
    parties: Parties,
}

#[derive(Clone, Debug, Queryable, QueryableByName, Selectable)]
#[diesel(table_name = invoices)]
pub struct Parties {
    buyer_name: String,
    buyer_email: String,
    buyer_address: Option<String>,
    buyer_street: Option<String>,
    buyer_postcode: Option<String>,
    buyer_city: Option<String>,
    buyer_peppol_id: Option<String>,
    buyer_country: String,
    buyer_vat_id: Option<String>,
    seller_name: Option<String>,
    seller_email: Option<String>,
    seller_address: Option<String>,
    seller_country: Option<String>,
    seller_vat_id: Option<String>,
    letterhead_id: Option<i32>,
}

impl Invoice {
    pub fn is_credit_note(&self) -> bool {
        self.subtotal < Decimal::ZERO
    }

    /// Such as "Invoice INV-2026-000001".
    pub fn title_in(&self, words: &Words) -> String {
        words.name("document", self.kind()).with("number", &self.number).to_string()
    }

    fn kind(&self) -> &'static str {
        match (self.is_carried_over, self.is_credit_note()) {
            (true, _) => "statement",
            (_, true) => "credit_note",
            _ => "invoice",
        }
    }
}

fn unknown(number: &str) -> Error {
    refusal!(UnknownInvoice { number: number.into() })
}

/// The client that a number was issued to.
pub fn owner(connection: &mut PgConnection, number: &str) -> Result<ClientId> {
    let issued = invoice_numbers::table.find(number.replace('\0', " ")).select(invoice_numbers::client_id);
    // A number that staff skipped has the client 0.
    issued
        .filter(invoice_numbers::client_id.ne(0))
        .first(connection)
        .optional()?
        .ok_or_else(|| unknown(number))
}

/// Another client's number is as unknown as one that was never issued.
pub fn find(connection: &mut PgConnection, client_id: ClientId, number: &str) -> Result<Invoice> {
    let own = invoices::table.find((client_id, number.replace('\0', " "))).select(Invoice::as_select());
    own.first(connection).optional()?.ok_or_else(|| unknown(number))
}

/// Newest first.
pub fn of_client(connection: &mut PgConnection, client_id: ClientId) -> Result<Vec<Invoice>> {
    let own = invoices::table.filter(invoices::client_id.eq(client_id));
    Ok(own.order(invoices::id.desc()).select(Invoice::as_select()).load(connection)?)
}
