//! An invoice as EN 16931 XML in the UBL 2.1 syntax: plain, or in the profile of XRechnung or Peppol.
//!
//! Plain UBL is in English, and a profile in the document's language.

use std::collections::BTreeSet;

use askama::Template;
use diesel::prelude::*;
use rust_decimal::Decimal;

use super::{Document, Invoice, Party};
use crate::db::rows::{query, rows};
use crate::domain::rating::{Line, Reader, Worded};
use crate::values::error::{Error, Result, refuse};
use crate::values::ids::ClientId;
use crate::values::kinds::EInvoice;
use crate::values::period::last_day;
use crate::values::vat_id;

/// How far a profile lets quantity times price be from a line's amount, less a cent for a checker's own rounding.
const LINE_TOLERANCE: Decimal = Decimal::from_parts(1, 0, 0, false, 2);

#[derive(Template)]
#[template(path = "documents/ubl.xml")]
struct Ubl<'a> {
    document: &'a Document,
    invoice: &'a Invoice,
    seller: &'a Party,
    profile: EInvoice,
    reader: Reader<'a>,
    needs: Needs,
    /// `Invoice` or `CreditNote`.
    root: &'static str,
    corrected: BTreeSet<&'a str>,
    /// Such a document may carry no VAT id.
    is_outside_scope: bool,
}

rows! {
    struct Needs {
        missing: Option<String>,
        /// The Peppol schemes of each party's VAT id.
        seller_scheme: Option<String>,
        buyer_scheme: Option<String>,
    }
}

const NEEDS: &str = "
    SELECT
        billing.missing_details(
            $3, invoices, (SELECT letterheads FROM letterheads WHERE id = letterhead_id), $4
        ) AS missing,
        billing.peppol_scheme(seller_country) AS seller_scheme,
        billing.peppol_scheme(buyer_country) AS buyer_scheme
    FROM invoices
    WHERE (client_id, number) = ($1, $2)";

pub fn render(
    connection: &mut PgConnection,
    client_id: ClientId,
    document: &Document,
    profile: EInvoice,
) -> Result<Vec<u8>> {
    let (invoice, number) = (&document.invoice, document.invoice.number.as_str());
    let is_outside_scope = document.taxes.iter().any(|tax| tax.vat_category == "O");
    let Some(seller) = &document.seller else {
        refuse!(NoXml, "EN 16931 needs a seller, and the catalog had none when {number} was issued");
    };
    let needs: Needs =
        query(NEEDS).with(client_id).with(number).with(profile).with(!is_outside_scope).one(connection)?;
    if invoice.is_carried_over {
        refuse!(NoXml, "{number} was issued by another system, so it has no XML here");
    } else if let Some(missing) = &needs.missing {
        refuse!(
            NoXml,
            "{profile} needs {missing}, which {number} was issued without; a reissue would have today's details"
        );
    } else if seller.vat_id.is_none() && !is_outside_scope {
        refuse!(
            NoXml,
            "EN 16931 needs the seller's VAT id, and the catalog had none when {number} was issued"
        );
    } else if invoice.total.scale() > 2 {
        refuse!(NoXml, "EN 16931 allows two decimals, and {} has more", invoice.currency);
    }
    let root = if invoice.is_credit_note() { "CreditNote" } else { "Invoice" };
    let replaced = document.reissue.as_ref().map(|reissue| &*reissue.invoice);
    let corrected =
        document.lines.iter().filter_map(|line| line.corrects.as_deref()).chain(replaced).collect();
    let (words, texts) = document.words(connection)?;
    let reader = Reader { words: &words, texts: &texts };
    let xml = Ubl { document, invoice, seller, profile, reader, needs, root, corrected, is_outside_scope }
        .render()
        .map_err(|cause| Error::Unavailable(format!("cannot write the XML: {cause}")))?;
    let is_forbidden =
        |letter: char| (letter < ' ' && letter != '\n') || matches!(letter, '\u{fffe}' | '\u{ffff}');
    Ok(xml.replace(is_forbidden, " ").into_bytes())
}

impl Ubl<'_> {
    /// A credit note states what it gives back as positive.
    fn signed(&self, amount: &Decimal) -> Decimal {
        if self.invoice.is_credit_note() && !amount.is_zero() { -amount } else { *amount }
    }

    fn is_plain(&self) -> bool {
        self.profile == EInvoice::Ubl
    }

    fn customization(&self) -> &'static str {
        match self.profile {
            EInvoice::Ubl => "",
            EInvoice::Xrechnung => "#compliant#urn:xeinkauf.de:kosit:xrechnung_3.0",
            EInvoice::Peppol => "#compliant#urn:fdc:peppol.eu:2017:poacc:billing:3.0",
        }
    }

    /// All the notes as one, since Peppol allows no more.
    fn note(&self) -> String {
        let notes = self.document.legal_notes(self.reader.words).into_iter().map(|note| note.to_string());
        Vec::from_iter(notes.chain(self.document.letterhead.footer.clone())).join("\n")
    }

    fn payment_terms(&self) -> String {
        if self.is_plain() {
            return self.document.plain_payment_terms();
        }
        // XRechnung reads a line that starts with # as a discount for early payment, and a reason is free text.
        self.document.payment_terms_in(self.reader.words).replace('\n', " ")
    }

    /// The party's electronic address, and its scheme. Only a profile has one.
    fn endpoint(&self, party: &Party) -> Option<(String, String)> {
        let given = party.parts.peppol_id.as_deref().and_then(|id| id.split_once(':'));
        let is_sellers_country = party.country == self.seller.country;
        let vat_scheme =
            if is_sellers_country { &self.needs.seller_scheme } else { &self.needs.buyer_scheme };
        match (self.profile, given) {
            (EInvoice::Ubl, _) => None,
            (_, Some((scheme, id))) => Some((scheme.into(), id.into())),
            (EInvoice::Xrechnung, None) => Some(("EM".into(), party.email.clone()?)),
            (EInvoice::Peppol, None) => {
                Some((vat_scheme.clone()?, vat_id::in_full(&party.country, party.vat_id.as_ref()?)))
            }
        }
    }

    fn street(&self, party: &Party) -> Option<String> {
        let free_text =
            party.address.as_ref().filter(|_| party.parts.postcode.is_none() && party.parts.city.is_none());
        Some(party.parts.street.as_ref().or(free_text)?.replace('\n', ", "))
    }

    fn worded(&self, line: &Line) -> Worded {
        if self.is_plain() { line.in_english() } else { line.worded(self.reader) }
    }

    /// Quantity, unit and price. A profile wants quantity times price to give the amount, so any line where it does
    /// not is stated as one item.
    fn measure(&self, line: &Line) -> (String, &'static str, String) {
        let sign = if self.signed(&line.amount).is_sign_negative() { "-" } else { "" };
        let quantity = line.quantity.trim_start_matches('-');
        let factors = quantity.parse::<Decimal>().ok().zip(line.unit_price.parse::<Decimal>().ok());
        let product = factors.and_then(|(quantity, price)| quantity.checked_mul(price));
        if !self.is_plain()
            && product.is_none_or(|product| (product - line.amount.abs()).abs() > LINE_TOLERANCE)
        {
            return (format!("{sign}1"), "C62", line.amount.abs().to_string());
        }
        let unit = match line.unit.as_str() {
            "hour" => "HUR",
            "month" => "MON",
            "GB" => "E34",
            _ => "C62",
        };
        (format!("{sign}{quantity}"), unit, line.unit_price.clone())
    }

    /// EN 16931 has a code of its own for Kosovo.
    fn country<'p>(&self, party: &'p Party) -> &'p str {
        if party.country == "XK" { "1A" } else { &party.country }
    }

    fn vat_id(&self, party: &Party) -> Option<String> {
        let written = party.vat_id.as_ref().filter(|_| !self.is_outside_scope)?;
        Some(vat_id::in_full(&party.country, written))
    }

    fn last_day(&self, line: &Line) -> chrono::NaiveDate {
        last_day(line.period_end)
    }
}
