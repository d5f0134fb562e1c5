//! Clients' payments and cards, and files of direct debits.

use chrono::NaiveDate;
use rocket::http::Status;
use serde::Deserialize;
use utoipa::IntoParams;

use super::call::{Answer, Call, Result};
use super::paging::{Page, Paging};
use crate::domain::paging::Filter;
use crate::domain::payments::cards::{self, CreditCard};
use crate::domain::payments::debits;
use crate::domain::payments::directory::{self, PaymentDetails};
use crate::values::input::ClientRef;
use crate::values::kinds::PaymentStatus;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Filters {
    /// Only those of the client with this email or id.
    #[param(value_type = Option<String>)]
    client: Option<ClientRef>,
    status: Option<PaymentStatus>,
    /// Received on or after this date.
    from: Option<NaiveDate>,
    /// Received before this date.
    until: Option<NaiveDate>,
    /// Part of the reference, or of the client's email.
    search: Option<String>,
}

/// List payments, by card and by transfer
#[utoipa::path(
    get,
    path = "/api/v1/payments",
    params(Paging, Filters),
    responses((status = 200, description = "In the order of recording.", body = Page<PaymentDetails>)),
)]
pub fn list_payments(call: &mut Call<'_>) -> Result {
    let (paging, Filters { client, status, from, until, search }) = Paging::of(call)?;
    let (client_id, status) = (call.only_client(client)?, status.map(Into::into));
    let found =
        directory::page(call.db, Filter { client_id, status, from, until, search, ..paging.by_id(call)? })?;
    paging.answer(found, |payment| payment.id.to_string())
}

/// List a client's cards
#[utoipa::path(
    get,
    path = "/api/v1/clients/{email}/cards",
    responses((status = 200, description = "The first is the one that is charged.", body = Vec<CreditCard>)),
)]
pub fn list_cards(call: &mut Call<'_>) -> Result {
    let client_id = call.client_id()?;
    Answer::json(&cards::of_client(call.db, client_id)?)
}

/// Download a file of direct debits
#[utoipa::path(
    get,
    path = "/api/v1/debit-files/{id}",
    params(("id" = String, Path, example = "DD20260401A1B2C3")),
    responses((status = 200, description = "As pain.008.001.08.", content((String = "application/xml")))),
)]
pub fn get_debit_file(call: &mut Call<'_>) -> Result {
    Ok(Answer::new(Status::Ok, "application/xml", debits::xml(call.db, call.incoming.in_path("id"))?))
}
