//! Issued invoices and credit notes.

pub mod close;

use chrono::NaiveDate;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Text};
use rust_decimal::Decimal;

use crate::db::schema::{countries, invoice_taxes, invoices};
use crate::error::{Error, Result};
use crate::money;
use crate::rating::{LINE_COLUMNS, Line};

#[derive(Clone, Debug, Queryable, Selectable)]
pub struct Invoice {
    pub number: String,
    pub issued_on: NaiveDate,
    pub due_on: NaiveDate,
    pub period_end: NaiveDate,
    pub currency: String,
    pub subtotal: Decimal,
    pub total: Decimal,
    pub buyer_name: String,
    pub buyer_email: String,
    pub buyer_address: Option<String>,
    pub buyer_country: String,
    pub buyer_vat_id: Option<String>,
    pub seller_name: Option<String>,
    pub seller_email: Option<String>,
    pub seller_address: Option<String>,
    pub seller_country: Option<String>,
    pub seller_vat_id: Option<String>,
    pub seller_iban: Option<String>,
}

#[derive(Clone, Debug, Queryable, Selectable)]
#[diesel(table_name = invoice_taxes)]
pub struct Tax {
    pub vat_category: String,
    pub vat_percent: Decimal,
    pub base: Decimal,
    pub tax: Decimal,
}

pub struct Party {
    pub name: String,
    pub email: Option<String>,
    pub address: Option<String>,
    pub country_name: String,
    pub vat_id: Option<String>,
}

/// An invoice with everything that it shows.
pub struct Document {
    pub invoice: Invoice,
    pub seller: Option<Party>,
    pub buyer: Party,
    pub lines: Vec<Line>,
    pub taxes: Vec<Tax>,
}

impl Invoice {
    pub fn is_credit_note(&self) -> bool {
        self.subtotal < Decimal::ZERO
    }

    pub fn title(&self) -> &'static str {
        if self.is_credit_note() { "Credit note" } else { "Invoice" }
    }
}

impl Tax {
    pub fn label(&self) -> String {
        let base = money::grouped(&self.base);
        match self.vat_category.as_str() {
            "AE" => format!("Reverse charge: the buyer accounts for VAT on {base}"),
            "O" => "Not subject to VAT".into(),
            _ => format!("VAT at {}% on {base}", self.vat_percent.normalize()),
        }
    }
}

/// Newest first.
pub fn of_client(connection: &mut PgConnection, client_id: i64) -> Result<Vec<Invoice>> {
    let own = invoices::table.filter(invoices::client_id.eq(client_id));
    Ok(own.order(invoices::id.desc()).select(Invoice::as_select()).load(connection)?)
}

/// Another client's number is as unknown as one that was never issued.
pub fn document(connection: &mut PgConnection, client_id: i64, number: &str) -> Result<Document> {
    let invoice = invoices::table
        .find((client_id, number.replace('\0', " ")))
        .select(Invoice::as_select())
        .first(connection)
        .optional()?
        .ok_or_else(|| Error::NotFound(format!("there is no invoice {number:?}")))?;
    let lines = diesel::sql_query(format!(
        "SELECT {LINE_COLUMNS}
        FROM invoice_lines AS line
        LEFT JOIN service_refs USING (client_id, service_id)
        WHERE (line.client_id, line.invoice) = ($1, $2)
        ORDER BY line.position"
    ))
    .bind::<BigInt, _>(client_id)
    .bind::<Text, _>(number)
    .load(connection)?;
    let taxes = invoice_taxes::table
        .filter(invoice_taxes::client_id.eq(client_id).and(invoice_taxes::invoice.eq(number)))
        .order((invoice_taxes::vat_percent.desc(), invoice_taxes::vat_category))
        .select(Tax::as_select())
        .load(connection)?;

    let copy = invoice.clone();
    let mut party = |name, email, address, country: String, vat_id| -> Result<Party> {
        let country_name = countries::table.find(&country).select(countries::name).first(connection)?;
        Ok(Party { name, email, address, country_name, vat_id })
    };
    let buyer = party(
        copy.buyer_name,
        Some(copy.buyer_email),
        copy.buyer_address,
        copy.buyer_country,
        copy.buyer_vat_id,
    )?;
    let seller = (copy.seller_name.zip(copy.seller_country))
        .map(|(name, country)| {
            party(name, copy.seller_email, copy.seller_address, country, copy.seller_vat_id)
        })
        .transpose()?;
    Ok(Document { invoice, seller, buyer, lines, taxes })
}
