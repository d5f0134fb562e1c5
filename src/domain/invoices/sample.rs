//! A sample of the next invoice, which `sql/billing/sample.sql` makes up.

use diesel::prelude::*;

use super::document::Tax;
use super::{Document, Invoice};
use crate::db::rows::query;
use crate::domain::rating::{LINE_COLUMNS, Line};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;

pub fn document(
    connection: &mut PgConnection,
    client_id: Option<ClientId>,
    now: Instant,
) -> Result<Document> {
    let sample = |sql: &str| query(sql).with(client_id).with(now);
    let invoice: Invoice =
        sample("SELECT (document).* FROM billing.sample_invoice($1, $2)").one(connection)?;
    let lines: Vec<Line> = sample(&format!(
        "SELECT {LINE_COLUMNS}
        FROM (SELECT (line).* FROM billing.sample_invoice($1, $2)) AS line
        LEFT JOIN service_refs ON false"
    ))
    .all(connection)?;
    let tax = |line: &Line| {
        let (vat_category, vat_percent) = (line.vat_category.clone(), line.vat_percent?);
        Some(Tax { vat_category, vat_percent, base: invoice.subtotal, tax: invoice.tax })
    };
    let taxes = lines.iter().filter_map(tax).collect();
    let letterhead = query("SELECT * FROM billing.letterhead_at($1)").with(now).one(connection)?;
    Ok(Document { is_sample: true, ..Document::new(invoice, letterhead, lines, taxes) })
}
