//! An invoice with everything that it shows. It is also the invoice's JSON.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Text};
use rust_decimal::Decimal;
use serde::Serialize;
use utoipa::ToSchema;

use super::letterhead::Letterhead;
use super::reissues::{self, Reissue};
use super::{ByDebit, Invoice, find};
use crate::db::schema::{invoice_taxes, ledger_entries};
use crate::domain::branding;
use crate::domain::catalog::texts::Texts;
use crate::domain::rating::{LINE_COLUMNS, Line};
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::language::{Phrase, Words};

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
    pub vat_id: Option<String>,
    #[serde(skip)]
    pub(super) parts: AddressParts,
}

/// What XML states of an address. Free text stands whole in place of the street.
pub(super) struct AddressParts {
    pub street: Option<String>,
    pub postcode: Option<String>,
    pub city: Option<String>,
    pub peppol_id: Option<String>,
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
    #[serde(skip)]
    pub(super) letterhead: Letterhead,
    /// The direct debit that collects it. Only the PDF and the XML show that.
    #[serde(skip)]
    pub(super) debit: Option<ByDebit>,
    /// It was never issued, and only shows how the next invoice would look.
    #[serde(skip)]
    pub(super) is_sample: bool,
}

impl Tax {
    pub fn in_words<'a>(&self, words: &'a Words) -> Phrase<'a> {
        match self.vat_category.as_str() {
            "AE" => words.say("vat-reverse-charge").with("base", self.base),
            "O" => words.say("vat-not-subject"),
            _ => words.say("vat-at").with("percent", words.percent(self.vat_percent)).with("base", self.base),
        }
    }
}

impl Document {
    /// With nothing prepaid, and no part in a reissue.
    pub(super) fn new(invoice: Invoice, letterhead: Letterhead, lines: Vec<Line>, taxes: Vec<Tax>) -> Self {
        let copy = invoice.parties.clone();
        let buyer = Party {
            name: copy.buyer_name,
            email: Some(copy.buyer_email),
            address: copy.buyer_address,
            country: copy.buyer_country,
            vat_id: copy.buyer_vat_id,
            parts: AddressParts {
                street: copy.buyer_street,
                postcode: copy.buyer_postcode,
                city: copy.buyer_city,
                peppol_id: copy.buyer_peppol_id,
            },
        };
        let seller = copy.seller_name.zip(copy.seller_country).map(|(name, country)| Party {
            name,
            email: copy.seller_email,
            address: copy.seller_address,
            country,
            vat_id: copy.seller_vat_id,
            parts: AddressParts {
                street: letterhead.street.clone(),
                postcode: letterhead.postcode.clone(),
                city: letterhead.city.clone(),
                peppol_id: letterhead.peppol_id.clone(),
            },
        });
        let (prepaid, payable) = (Decimal::new(0, invoice.total.scale()), invoice.total);
        Self {
            invoice,
            prepaid,
            payable,
            seller,
            buyer,
            lines,
            taxes,
            reissue: None,
            letterhead,
            debit: None,
            is_sample: false,
        }
    }

    /// In the language that it was issued in.
    pub(super) fn words(&self, connection: &mut PgConnection) -> Result<(Words, Texts)> {
        let language = self.invoice.language.unwrap_or_default();
        let providers = branding::stored(connection)?.language.unwrap_or_default();
        let texts = Texts::load(connection, language, providers)?;
        Ok((Words { language, currency: self.invoice.currency.clone() }, texts))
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
    // The VAT of a carried-over invoice is on the other system's document.
    taxes.retain(|_| !invoice.is_carried_over);
    let prepaid = ledger_entries::table
        .filter(ledger_entries::client_id.eq(client_id).and(ledger_entries::invoice.eq(number)))
        .filter(ledger_entries::kind.eq("prepayment"))
        .select(diesel::dsl::sum(ledger_entries::amount))
        .first::<Option<Decimal>>(connection)?;

    let letterhead = Letterhead::find(connection, invoice.parties.letterhead_id)?;
    let mut document = Document::new(invoice, letterhead, lines, taxes);
    document.reissue = reissues::that_made(connection, client_id, number)?;
    if let Some(prepaid) = prepaid {
        (document.prepaid, document.payable) = (prepaid, document.invoice.total - prepaid);
    }
    Ok(document)
}
