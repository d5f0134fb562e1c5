//! Issued invoices and credit notes.

use chrono::NaiveDate;
use rocket::http::Status;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::body;
use super::call::{Answer, Call, Result};
use super::paging::{Page, Paging, Unfiltered};
use crate::actions::invoices::{ClosePeriods, Closed};
use crate::db;
use crate::domain::evidence;
use crate::domain::invoices::directory::{self, InvoiceSummary, Settlement};
use crate::domain::invoices::files::FileFormat;
use crate::domain::invoices::{self, Document, reissues};
use crate::domain::paging::Filter;
use crate::values::input::ClientRef;
use crate::values::kinds::InvoiceStatus;
use crate::workflows::documents;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Filters {
    /// Only those of the client with this email or id.
    #[param(value_type = Option<String>)]
    client: Option<ClientRef>,
    /// `open` includes those that are overdue.
    status: Option<InvoiceStatus>,
    /// Issued on or after this date.
    from: Option<NaiveDate>,
    /// Issued before this date.
    until: Option<NaiveDate>,
    /// Part of the number, or of the client's name or email.
    search: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct InvoiceDetails {
    #[serde(flatten)]
    document: Document,
    /// Their email today. `buyer` has the one at the time.
    client: String,
    status: InvoiceStatus,
    amount_due: Decimal,
    /// On an invoice, these and `amount_due` add up to `total`.
    payments: Vec<Settlement>,
    /// The invoice that took its place, if it was reissued.
    replaced_by: Option<String>,
}

fn file(call: &mut Call<'_>, format: FileFormat) -> Result {
    let (client_id, number) = (call.invoice_owner()?, call.incoming.in_path("number"));
    let content = documents::file(call.db, call.setup, client_id, number, format)?;
    Ok(Answer::new(Status::Ok, format.media_type(), content))
}

/// List invoices and credit notes
#[utoipa::path(
    get,
    path = "/api/v1/invoices",
    params(Paging, Filters),
    responses((status = 200, description = "In order of number.", body = Page<InvoiceSummary>)),
)]
pub fn list_invoices(call: &mut Call<'_>) -> Result {
    let (paging, Filters { client, status, from, until, search }) = Paging::of(call)?;
    let (client_id, status) = (call.only_client(client)?, status.map(Into::into));
    let filter = Filter { client_id, status, from, until, search, ..paging.by_name(call) };
    paging.answer(directory::page(call.db, filter)?, |invoice| invoice.number.clone())
}

/// Read an invoice, with its lines and what has paid it
#[utoipa::path(
    get,
    path = "/api/v1/invoices/{number}",
    responses((status = 200, description = "As it was issued, and where it stands today.", body = InvoiceDetails)),
)]
pub fn get_invoice(call: &mut Call<'_>) -> Result {
    let (client_id, number, now) = (call.invoice_owner()?, call.incoming.in_path("number"), call.now);
    // One snapshot, so that the payments and what is due add up.
    db::in_snapshot(call.db, |db| {
        let InvoiceSummary { client, status, amount_due, .. } =
            directory::summary(db, client_id, number, now)?;
        let document = invoices::document(db, client_id, number)?;
        let payments = directory::settlements(db, client_id, number)?;
        let replaced_by = reissues::replacement_of(db, client_id, number)?;
        Answer::json(&InvoiceDetails { document, client, status, amount_due, payments, replaced_by })
    })
}

/// Issue the invoices for every unbilled period that has ended
///
/// It is safe to repeat. It answers only when it is done, so allow it more time the more clients you have.
#[utoipa::path(
    post,
    path = "/api/v1/closes",
    params(("dry_run" = Option<bool>, Query, description = "List the invoices without issuing them.")),
    request_body = ClosePeriods,
    responses((status = 200, description = "What was issued.", body = Closed)),
)]
pub fn close_periods(call: &mut Call<'_>) -> Result {
    let Unfiltered {} = call.incoming.query(&["dry_run"])?;
    call.perform(body::read::<ClosePeriods>(call.incoming)?, |closed| Answer::json(&closed))
}

/// Download an invoice's PDF
#[utoipa::path(
    get,
    path = "/api/v1/invoices/{number}/pdf",
    responses((status = 200, description = "The PDF.", content_type = "application/pdf")),
)]
pub fn get_invoice_pdf(call: &mut Call<'_>) -> Result {
    file(call, FileFormat::Pdf)
}

/// Download an invoice's EN 16931 XML
#[utoipa::path(
    get,
    path = "/api/v1/invoices/{number}/ubl",
    responses((status = 200, description = "UBL 2.1.", content_type = "application/xml")),
)]
pub fn get_invoice_ubl(call: &mut Call<'_>) -> Result {
    file(call, FileFormat::Ubl)
}

/// Download an invoice as XRechnung 3.0
#[utoipa::path(
    get,
    path = "/api/v1/invoices/{number}/xrechnung",
    responses((status = 200, description = "UBL 2.1, in that profile.", content_type = "application/xml")),
)]
pub fn get_invoice_xrechnung(call: &mut Call<'_>) -> Result {
    file(call, FileFormat::Xrechnung)
}

/// Download an invoice as Peppol BIS Billing 3.0
#[utoipa::path(
    get,
    path = "/api/v1/invoices/{number}/peppol",
    responses((status = 200, description = "UBL 2.1, in that profile.", content_type = "application/xml")),
)]
pub fn get_invoice_peppol(call: &mut Call<'_>) -> Result {
    file(call, FileFormat::Peppol)
}

/// Download an invoice's signed evidence
#[utoipa::path(
    get,
    path = "/api/v1/invoices/{number}/evidence",
    responses((status = 200, description = "What `tarifa verify` reads.", body = Object)),
)]
pub fn get_evidence(call: &mut Call<'_>) -> Result {
    let client_id = call.invoice_owner()?;
    Ok(Answer::new(
        Status::Ok,
        "application/json",
        evidence::signed(call.db, client_id, call.incoming.in_path("number"), call.now)?,
    ))
}
