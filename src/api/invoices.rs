//! Issued invoices and credit notes.

use rocket::http::Status;

use super::call::{Answer, Call, Result};
use super::paging::{Page, Paging};
use crate::domain::evidence;
use crate::domain::invoices::directory::{self, Entry};
use crate::domain::invoices::files::{self, FileFormat};
use crate::domain::invoices::{self, Document};
use crate::values::ids::ClientId;

fn owner(call: &mut Call<'_>) -> Result<ClientId> {
    let found = invoices::owner(call.db, call.incoming.named());
    call.owned(found, |id| *id)
}

fn file(call: &mut Call<'_>, format: FileFormat) -> Result {
    let (client_id, number) = (owner(call)?, call.incoming.named());
    Ok(Answer::new(Status::Ok, format.media_type(), files::file(call.db, client_id, number, format)?))
}

/// List invoices and credit notes
#[utoipa::path(
    get,
    path = "/api/v1/invoices",
    params(Paging, ("client" = Option<String>, Query, description = "Only those of the client with this email.")),
    responses((status = 200, description = "In order of number.", body = Page<Entry>)),
)]
pub fn list_invoices(call: &mut Call<'_>) -> Result {
    let (paging, client_id) = (Paging::of(call.incoming)?, call.only_client()?);
    let found = directory::page(call.db, client_id, paging.after(), paging.rows_to_fetch())?;
    paging.answer(found, |invoice| invoice.number.clone())
}

/// Read an invoice, with its lines
#[utoipa::path(
    get,
    path = "/api/v1/invoices/{number}",
    params(("number" = String, Path, example = "INV-2026-000001")),
    responses((status = 200, description = "As it was issued.", body = Document)),
)]
pub fn get_invoice(call: &mut Call<'_>) -> Result {
    file(call, FileFormat::Json)
}

/// Download an invoice's PDF
#[utoipa::path(
    get,
    path = "/api/v1/invoices/{number}/pdf",
    params(("number" = String, Path, example = "INV-2026-000001")),
    responses((status = 200, description = "The PDF.", content_type = "application/pdf")),
)]
pub fn get_invoice_pdf(call: &mut Call<'_>) -> Result {
    file(call, FileFormat::Pdf)
}

/// Download an invoice's EN 16931 XML
#[utoipa::path(
    get,
    path = "/api/v1/invoices/{number}/ubl",
    params(("number" = String, Path, example = "INV-2026-000001")),
    responses((status = 200, description = "UBL 2.1.", content_type = "application/xml")),
)]
pub fn get_invoice_ubl(call: &mut Call<'_>) -> Result {
    file(call, FileFormat::Ubl)
}

/// Download an invoice's signed evidence
#[utoipa::path(
    get,
    path = "/api/v1/invoices/{number}/evidence",
    params(("number" = String, Path, example = "INV-2026-000001")),
    responses((status = 200, description = "What `tarifa verify` reads.", body = Object)),
)]
pub fn get_evidence(call: &mut Call<'_>) -> Result {
    let client_id = owner(call)?;
    Ok(Answer::new(
        Status::Ok,
        "application/json",
        evidence::signed(call.db, client_id, call.incoming.named(), call.now)?,
    ))
}
