//! Clients, and their running bills.

use rocket::http::Status;
use serde::Deserialize;
use utoipa::IntoParams;

use super::call::{Answer, Call, Result};
use super::paging::{Page, Paging, Unfiltered};
use crate::actions::clients::ExportPersonalData;
use crate::domain::catalog;
use crate::domain::clients::directory::{self, ClientDetails};
use crate::domain::credit::budgets::{self, ProjectCost};
use crate::domain::paging::Filter;
use crate::domain::rating::pools::{self, Pool};
use crate::domain::rating::{self, RunningBill};
use crate::domain::usage::report;
use crate::values::error::Error;
use crate::values::kinds::Standing;
use crate::values::tabular::write::Format;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Filters {
    /// Only those with this standing.
    status: Option<Standing>,
    /// Part of the email, name, external id or VAT id.
    search: Option<String>,
    /// Only the client with exactly this one.
    external_id: Option<String>,
}

/// List clients
#[utoipa::path(
    get,
    path = "/api/v1/clients",
    params(Paging, Filters),
    responses((status = 200, description = "Oldest first.", body = Page<ClientDetails>)),
)]
pub fn list_clients(call: &mut Call<'_>) -> Result {
    let (paging, Filters { status, search, external_id }) = Paging::of(call)?;
    let filter = Filter { status: status.map(Into::into), search, name: external_id, ..paging.by_id(call)? };
    paging.answer(directory::page(call.db, filter)?, |client| client.client_id.to_string())
}

/// Read a client
#[utoipa::path(
    get,
    path = "/api/v1/clients/{email}",
    responses((status = 200, description = "The client.", body = ClientDetails)),
)]
pub fn get_client(call: &mut Call<'_>) -> Result {
    let client_id = call.client_id()?;
    Answer::json(&directory::details(call.db, client_id, call.now)?)
}

/// Download all that is stored about a client
#[utoipa::path(
    get,
    path = "/api/v1/clients/{email}/personal-data",
    responses((status = 200, description = "A list of records for each section.", body = Object)),
)]
pub fn get_personal_data(call: &mut Call<'_>) -> Result {
    let export = ExportPersonalData { client: call.incoming.parsed_path("email")? };
    call.perform(export, |file| Answer::file("application/json", file))
}

/// Read what is rated but not yet invoiced
#[utoipa::path(
    get,
    path = "/api/v1/clients/{email}/running-bill",
    responses((status = 200, description = "Up to this instant.", body = RunningBill)),
)]
pub fn get_running_bill(call: &mut Call<'_>) -> Result {
    let client_id = call.client_id()?;
    // This refuses where there is no catalog yet.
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
        ("from" = Option<String>, Query, description = "A local date."),
        ("until" = Option<String>, Query, description = "A local date, exclusive."),
        ("by" = Option<String>, Query, description = "`day`, the default, `hour`, `month` or `fact`."),
        ("service" = Option<String>, Query),
        ("project" = Option<String>, Query, description = "Only the services that are in it now."),
        ("kind" = Option<String>, Query, description = "`running`, `starts`, `read`, `write` or a meter's name."),
        ("format" = Option<String>, Query, description = "`json`, the default, or `csv`."),
    ),
    responses((
        status = 200,
        description = "Each row has from, until, service, kind, quantity, unit, id and project.",
        content((Vec<Object> = "application/json"), (String = "text/csv")),
    )),
)]
pub fn get_usage(call: &mut Call<'_>) -> Result {
    let Unfiltered {} =
        call.incoming.query(&["from", "until", "by", "service", "kind", "project", "format"])?;
    let [from, until, by, service, kind, project] =
        ["from", "until", "by", "service", "kind", "project"].map(|name| call.incoming.parameter(name));
    let (format, media_type) = match call.incoming.parameter("format") {
        None | Some("json") => (Format::Json, "application/json"),
        Some("csv") => (Format::Csv, "text/csv; charset=utf-8"),
        Some(_) => return Err(Error::unreadable("format", "it must be json or csv")),
    };
    let (client_id, mut body) = (call.client_id()?, Vec::new());
    let rows = report::rows(
        call.db,
        client_id,
        &report::Request { from, until, by, service, kind, project },
        call.now,
    )?;
    report::write(rows, format, &mut body)?;
    Ok(Answer::new(Status::Ok, media_type, body))
}

/// List a client's pools of traffic
#[utoipa::path(
    get,
    path = "/api/v1/clients/{email}/pools",
    responses((status = 200, description = "In the periods that are running.", body = Vec<Pool>)),
)]
pub fn list_pools(call: &mut Call<'_>) -> Result {
    let client_id = call.client_id()?;
    Answer::json(&pools::of(call.db, client_id, call.now)?)
}

/// List a client's projects, with what each has cost
#[utoipa::path(
    get,
    path = "/api/v1/clients/{email}/projects",
    responses((status = 200, description = "In order of name.", body = Vec<ProjectCost>)),
)]
pub fn list_projects(call: &mut Call<'_>) -> Result {
    let client_id = call.client_id()?;
    Answer::json(&budgets::project_costs(call.db, client_id, call.now)?)
}
