//! An invoice with everything that it shows. It is also the invoice's JSON.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Text};
use rust_decimal::Decimal;
use serde::Serialize;
use utoipa::ToSchema;

use super::reissues::{self, Reissue};
use super::{Invoice, find};
use crate::db::schema::{countries, invoice_taxes, ledger_entries};
use crate::domain::rating::{LINE_COLUMNS, Line};
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::{money, period};

#[derive(Clone, Debug, Queryable, Selectable, Serialize, ToSchema)]
#[diesel(table_name = invoice_taxes)]
pub struct Tax {
    pub vat_category: String,
    pub vat_percent: Decimal,
    pub base: Decimal,
    pub tax: Decimal,
}

#[derive(Serialize, ToSchema)]
pub struct Party {
    pub name: String,
    pub email: Option<String>,
    pub address: Option<String>,
    pub country: String,
    #[serde(skip)]
    pub country_name: String,
    pub vat_id: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct Document {
    #[serde(flatten)]
    pub invoice: Invoice,
    /// Credit that the client already had at issue, and what that left to pay.
    pub prepaid: Decimal,
    pub payable: Decimal,
    pub seller: Option<Party>,
    pub buyer: Party,
    pub lines: Vec<Line>,
    pub taxes: Vec<Tax>,
    /// On the credit note and the new invoice of a reissue.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reissue: Option<Reissue>,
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

impl Document {
    pub fn payment_terms(&self) -> String {
        match &self.reissue {
            None => self.how_to_pay(),
            Some(Reissue { invoice, replacement, reason, .. }) if self.invoice.is_credit_note() => {
                format!("This cancels invoice {invoice}, which {replacement} replaces. The reason: {reason}")
            }
            Some(Reissue { invoice, .. }) => {
                format!("This replaces invoice {invoice}. {}", self.how_to_pay())
            }
        }
    }

    fn how_to_pay(&self) -> String {
        let Invoice { number, due_on, seller_iban, .. } = &self.invoice;
        if self.payable < Decimal::ZERO {
            return "This amount is credited to your account.".into();
        } else if self.payable.is_zero() {
            return "Nothing is left to pay.".into();
        }
        let by_transfer = seller_iban.as_ref().map(|iban| {
            let groups: Vec<_> = iban.as_bytes().chunks(4).map(String::from_utf8_lossy).collect();
            format!(" For a bank transfer, use IBAN {}.", groups.join(" "))
        });
        format!(
            "Please pay by {}, with the reference {number}.{}",
            period::day(*due_on),
            by_transfer.unwrap_or_default()
        )
    }
}

pub fn document(connection: &mut PgConnection, client_id: ClientId, number: &str) -> Result<Document> {
    let invoice = find(connection, client_id, number)?;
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
    let mut taxes = invoice_taxes::table
        .filter(invoice_taxes::client_id.eq(client_id).and(invoice_taxes::invoice.eq(number)))
        .order((invoice_taxes::vat_percent.desc(), invoice_taxes::vat_category))
        .select(Tax::as_select())
        .load(connection)?;
    // Its VAT is on the other system's invoice.
    taxes.retain(|_| !invoice.is_carried_over);
    let prepaid = ledger_entries::table
        .filter(ledger_entries::client_id.eq(client_id).and(ledger_entries::invoice.eq(number)))
        .filter(ledger_entries::kind.eq("prepayment"))
        .select(diesel::dsl::sum(ledger_entries::amount))
        .first::<Option<Decimal>>(connection)?
        .unwrap_or(Decimal::new(0, invoice.total.scale()));

    let copy = invoice.parties.clone();
    let mut party = |name, email, address, country: String, vat_id| -> Result<Party> {
        let country_name = countries::table.find(&country).select(countries::name).first(connection)?;
        Ok(Party { name, email, address, country, country_name, vat_id })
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
    let reissue = reissues::that_made(connection, client_id, number)?;
    Ok(Document { payable: invoice.total - prepaid, invoice, prepaid, seller, buyer, lines, taxes, reissue })
}
