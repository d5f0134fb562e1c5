//! Clients, and their running bills.

use rocket::http::Status;
use serde::Deserialize;
use utoipa::ToSchema;

use super::call::{Answer, Call, Result};
use super::input::{Number, checked, optional, optional_number, present};
use super::paging::{Page, Paging};
use crate::domain::clients::directory::{self, Entry};
use crate::domain::clients::profile::{self, Contact};
use crate::domain::clients::{self, groups, tax};
use crate::domain::payments::AMOUNT_OR_ZERO;
use crate::domain::rating::{self, RunningBill};
use crate::domain::usage::report;
use crate::domain::{access, catalog, ledger};
use crate::values::error::{Error, Found, refuse};
use crate::values::kinds::{Cycle, PaymentTerms};
use crate::values::tabular::Kind;
use crate::values::tabular::write::Format;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewClient {
    #[schema(format = Email)]
    email: String,
    name: String,
    /// Two letters, of ISO 3166.
    #[schema(example = "PT")]
    country: String,
    phone: Option<String>,
    address: Option<String>,
    vat_id: Option<String>,
    /// `calendar`, the default, or `anniversary`.
    cycle: Option<Cycle>,
    group: Option<String>,
    /// `postpaid`, the default, or `prepaid`.
    payment: Option<PaymentTerms>,
    /// Only for a postpaid client. Without it, they have no limit.
    credit_limit: Option<Number>,
}

/// What is left out stays as it is. Null clears a phone, address, VAT id, group or credit limit.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ClientChange {
    name: Option<String>,
    country: Option<String>,
    payment: Option<PaymentTerms>,
    #[serde(default, deserialize_with = "present")]
    phone: Option<Option<String>>,
    #[serde(default, deserialize_with = "present")]
    address: Option<Option<String>>,
    #[serde(default, deserialize_with = "present")]
    vat_id: Option<Option<String>>,
    #[serde(default, deserialize_with = "present")]
    group: Option<Option<String>>,
    #[serde(default, deserialize_with = "present")]
    credit_limit: Option<Option<Number>>,
}

/// List clients
#[utoipa::path(
    get,
    path = "/api/v1/clients",
    params(Paging),
    responses((status = 200, description = "Oldest first.", body = Page<Entry>)),
)]
pub fn list_clients(call: &mut Call<'_>) -> Result {
    let paging = Paging::of(call.incoming)?;
    let found = directory::page(call.db, paging.first_id()?, paging.rows_to_fetch(), call.now)?;
    paging.answer(found, |client| client.id.to_string())
}

/// Read a client
#[utoipa::path(
    get,
    path = "/api/v1/clients/{email}",
    params(("email" = String, Path, example = "studio@example.com")),
    responses((status = 200, description = "The client.", body = Entry)),
)]
pub fn get_client(call: &mut Call<'_>) -> Result {
    let client_id = call.client_id()?;
    Answer::json(&directory::entry(call.db, client_id, call.now)?)
}

/// Add a client
#[utoipa::path(
    post,
    path = "/api/v1/clients",
    request_body = NewClient,
    responses((status = 201, description = "The client.", body = Entry)),
)]
pub fn create_client(call: &mut Call<'_>) -> Result {
    let given: NewClient = call.incoming.json()?;
    let email = checked("email", Kind::Email, &given.email)?;
    let new = profile::NewClient {
        contact: Contact {
            name: checked("name", Kind::Label, &given.name)?,
            phone: optional("phone", Kind::Label, given.phone.as_deref())?,
            address: optional("address", Kind::Text, given.address.as_deref())?,
        },
        country: checked("country", Kind::Country, &given.country)?,
        vat_id: optional("vat_id", Kind::Label, given.vat_id.as_deref())?,
        cycle: given.cycle.unwrap_or_default(),
        needs_card: false,
    };
    if clients::find(call.db, &email).found()?.is_some() {
        refuse!(EmailTaken);
    }
    let client_id = access::find_or_add_user(call.db, &email)?.client();
    profile::create(call.db, client_id, &new)?;
    let payment = given.payment.unwrap_or_default();
    profile::set_payment(
        call.db,
        client_id,
        payment,
        optional_number("credit_limit", AMOUNT_OR_ZERO, given.credit_limit)?,
    )?;
    if let Some(group) = optional("group", Kind::Label, given.group.as_deref())? {
        groups::set_first(call.db, client_id, &group)?;
    }
    Answer::created(&directory::entry(call.db, client_id, call.now)?)
}

/// Change a client, from now
#[utoipa::path(
    patch,
    path = "/api/v1/clients/{email}",
    params(("email" = String, Path, example = "studio@example.com")),
    request_body = ClientChange,
    responses((status = 200, description = "The client.", body = Entry)),
)]
pub fn change_client(call: &mut Call<'_>) -> Result {
    let client_id = call.client_id()?;
    let change: ClientChange = call.incoming.json()?;
    let clearable = |field, kind, given: Option<Option<String>>| {
        given.map(|text| optional(field, kind, text.as_deref())).transpose()
    };
    ledger::lock(call.db, client_id)?;
    let profile = profile::of(call.db, client_id)?;
    let before = profile.contact;
    let contact = Contact {
        name: optional("name", Kind::Label, change.name.as_deref())?.unwrap_or(before.name),
        phone: clearable("phone", Kind::Label, change.phone)?.unwrap_or(before.phone),
        address: clearable("address", Kind::Text, change.address)?.unwrap_or(before.address),
    };
    profile::set_contact(call.db, client_id, &contact)?;

    let country = optional("country", Kind::Country, change.country.as_deref())?;
    let vat_id = clearable("vat_id", Kind::Label, change.vat_id)?;
    tax::change(call.db, client_id, call.now, |status| {
        status.country = country.unwrap_or(status.country.clone());
        status.vat_id = vat_id.unwrap_or(status.vat_id.clone());
    })?;
    let payment = change.payment.unwrap_or(profile.payment);
    let limit = change
        .credit_limit
        .map_or(Ok(profile.credit_limit), |limit| optional_number("credit_limit", AMOUNT_OR_ZERO, limit))?;
    profile::set_payment(call.db, client_id, payment, limit)?;
    if let Some(group) = clearable("group", Kind::Label, change.group)? {
        groups::set(call.db, client_id, group.as_deref(), call.now)?;
    }
    Answer::json(&directory::entry(call.db, client_id, call.now)?)
}

/// Read what is rated but not yet invoiced
#[utoipa::path(
    get,
    path = "/api/v1/clients/{email}/running-bill",
    params(("email" = String, Path, example = "studio@example.com")),
    responses((status = 200, description = "Up to this instant.", body = RunningBill)),
)]
pub fn get_running_bill(call: &mut Call<'_>) -> Result {
    let client_id = call.client_id()?;
    catalog::installation::get(call.db)?;
    Answer::json(&rating::running_bill(call.db, client_id, call.now)?)
}

/// Read a client's usage
///
/// Quantities, by service and kind, with no prices. Without dates, this month so far. At most 100,000 rows.
#[utoipa::path(
    get,
    path = "/api/v1/clients/{email}/usage",
    params(
        ("email" = String, Path, example = "studio@example.com"),
        ("from" = Option<String>, Query, description = "A local date."),
        ("until" = Option<String>, Query, description = "A local date, exclusive."),
        ("by" = Option<String>, Query, description = "`day`, the default, `hour`, `month` or `fact`."),
        ("service" = Option<String>, Query),
        ("kind" = Option<String>, Query, description = "`running`, `starts`, `read`, `write` or a meter's name."),
        ("format" = Option<String>, Query, description = "`json`, the default, or `csv`."),
    ),
    responses((
        status = 200,
        description = "Each row has from, until, service, kind, quantity, unit and id.",
        content((Vec<Object> = "application/json"), (String = "text/csv")),
    )),
)]
pub fn get_usage(call: &mut Call<'_>) -> Result {
    let [from, until, by, service, kind] =
        ["from", "until", "by", "service", "kind"].map(|name| call.incoming.parameter(name));
    let (format, media_type) = match call.incoming.parameter("format") {
        None | Some("json") => (Format::Json, "application/json"),
        Some("csv") => (Format::Csv, "text/csv; charset=utf-8"),
        Some(_) => return Err(Error::unreadable("format", "it must be json or csv").into()),
    };
    let (client_id, mut body) = (call.client_id()?, Vec::new());
    let rows =
        report::rows(call.db, client_id, &report::Request { from, until, by, service, kind }, call.now)?;
    report::write(rows, format, &mut body)?;
    Ok(Answer::new(Status::Ok, media_type, body))
}
