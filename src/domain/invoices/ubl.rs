//! An invoice as EN 16931 XML, in the UBL 2.1 syntax.

use std::collections::BTreeSet;

use askama::Template;
use rust_decimal::Decimal;

use super::{Document, Invoice, Party};
use crate::domain::rating::Line;
use crate::values::error::{Error, Result, refuse};
use crate::values::period::last_day;
use crate::values::vat_id;

#[derive(Template)]
#[template(path = "documents/ubl.xml")]
struct Ubl<'a> {
    document: &'a Document,
    invoice: &'a Invoice,
    seller: &'a Party,
    /// `Invoice` or `CreditNote`.
    root: &'static str,
    corrected: BTreeSet<&'a str>,
    /// Such a document may carry no VAT id.
    is_outside_scope: bool,
}

pub fn render(document: &Document) -> Result<Vec<u8>> {
    let invoice = &document.invoice;
    let is_outside_scope = document.taxes.iter().any(|tax| tax.vat_category == "O");
    let Some(seller) = &document.seller else {
        refuse!(
            NoXml,
            "EN 16931 needs a seller, and the catalog had none when {} was issued",
            invoice.number
        );
    };
    if invoice.is_carried_over {
        refuse!(NoXml, "{} was issued by another system, so it has no XML here", invoice.number);
    } else if seller.vat_id.is_none() && !is_outside_scope {
        refuse!(
            NoXml,
            "EN 16931 needs the seller's VAT id, and the catalog had none when {} was issued",
            invoice.number
        );
    } else if invoice.total.scale() > 2 {
        refuse!(NoXml, "EN 16931 allows two decimals, and {} has more", invoice.currency);
    }
    let root = if invoice.is_credit_note() { "CreditNote" } else { "Invoice" };
    let replaced = document.reissue.as_ref().map(|reissue| &*reissue.invoice);
    let corrected =
        document.lines.iter().filter_map(|line| line.corrects.as_deref()).chain(replaced).collect();
    let xml = Ubl { document, invoice, seller, root, corrected, is_outside_scope }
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

    fn quantity(&self, line: &Line) -> String {
        let sign = if self.signed(&line.amount).is_sign_negative() { "-" } else { "" };
        format!("{sign}{}", line.quantity.trim_start_matches('-'))
    }

    fn unit_code(&self, line: &Line) -> &'static str {
        match line.unit.as_str() {
            "hour" => "HUR",
            "month" => "MON",
            "GB" => "E34",
            _ => "C62",
        }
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
