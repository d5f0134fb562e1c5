//! What can be downloaded of an invoice.

use clap::ValueEnum;

use super::{find, owner};
use crate::domain::evidence;
use crate::domain::invoices::directory;
use crate::domain::invoices::files::FileFormat;
use crate::domain::pages::invoices::{self, Settlement};
use crate::domain::pages::receipt;
use crate::web::prelude::*;
use crate::workflows::documents;

pub fn routes() -> Vec<Route> {
    routes![document, signed_evidence, payment_receipt]
}

/// Its rank lets the other routes below an invoice, such as `/evidence`, be tried first.
#[get("/invoices/<number>/<format>", rank = 1)]
async fn document(reader: PayerOrStaff<'_>, number: InvoiceNumber, format: Text) -> Reply {
    fn download(visit: &mut Visit<'_>, (number, format): (InvoiceNumber, Text)) -> Result<Reply> {
        let format = FileFormat::from_str(&format, false).map_err(|_| refusal!(NotFound))?;
        let client_id = owner(visit, &number)?;
        let content = documents::file(visit.db, visit.setup, client_id, &number, format)?;
        visit.download_bytes(format.file_name(&number), &content)
    }
    reader.slow().run_on((number, format), download).await
}

#[get("/invoices/<number>/evidence")]
async fn signed_evidence(reader: PayerOrStaff<'_>, number: InvoiceNumber) -> Reply {
    fn download(visit: &mut Visit<'_>, number: InvoiceNumber) -> Result<Reply> {
        let client_id = owner(visit, &number)?;
        let json = evidence::signed(visit.db, client_id, &number, visit.now)?;
        visit.download_bytes(format!("{number}.evidence.json"), json.as_bytes())
    }
    reader.slow().run_on(number, download).await
}

#[get("/invoices/<number>/receipt")]
async fn payment_receipt(reader: PayerOrStaff<'_>, number: InvoiceNumber) -> Reply {
    fn download(visit: &mut Visit<'_>, number: InvoiceNumber) -> Result<Reply> {
        let (client_id, document) = find(visit, &number)?;
        let settlements = invoices::settlements(visit.db, client_id, &number)?;
        if !settlements.iter().any(Settlement::is_payment) {
            return Err(refusal!(NotFound));
        }
        let due = directory::summary(visit.db, client_id, &number, visit.now)?.amount_due;
        let content = receipt::render(&document, &settlements, due, &visit.ui)?;
        visit.download_bytes(format!("{number}.receipt.pdf"), &content)
    }
    reader.slow().run_on(number, download).await
}
