//! The views of the schema `reports`.

use std::io::BufWriter;
use std::sync::Arc;

use chrono::NaiveDate;
use serde::Deserialize;
use utoipa::IntoParams;

use super::call::{Answer, Call, Result};
use crate::db::replica;
use crate::domain::month_end;
use crate::domain::reports::{self, Report};
use crate::http::streaming::Stream;
use crate::values::error::{During, Error};
use crate::values::input::Text;
use crate::values::tabular::write::Format;
use crate::workflows::month_archive;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ReportQuery {
    /// `json`, the default, `csv` or `xlsx`.
    format: Option<String>,
    /// The earliest value of the report's first column of dates.
    from: Option<NaiveDate>,
    /// The day after the last.
    until: Option<NaiveDate>,
    /// The report as it stood at the end of this day, where it `has_history`.
    as_of: Option<NaiveDate>,
    /// Text that a row must hold.
    #[param(value_type = Option<String>)]
    search: Option<Text>,
}

/// List the reports
#[utoipa::path(get, path = "/api/v1/reports", responses((status = 200, description = "By name.", body = Vec<Report>)))]
pub fn list_reports(call: &mut Call<'_>) -> Result {
    Answer::json(&reports::list(call.db)?)
}

/// Read a report, whole
#[utoipa::path(
    get,
    path = "/api/v1/reports/{name}",
    params(("name" = String, Path, example = "trial_balance"), ReportQuery),
    responses((
        status = 200,
        description = "Its rows. Amounts are strings.",
        content(
            (Vec<Object> = "application/json"),
            (String = "text/csv"),
            ("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
        ),
    )),
)]
pub fn get_report(call: &mut Call<'_>) -> Result {
    let ReportQuery { format, from, until, as_of, search } = call.incoming.query(&[])?;
    let (format, media_type) = match format.as_deref() {
        None | Some("json") => (Format::Json, "application/json"),
        Some("csv") => (Format::Csv, "text/csv; charset=utf-8"),
        Some("xlsx") => (Format::Xlsx, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
        Some(_) => return Err(Error::unreadable("format", "it must be json, csv or xlsx")),
    };
    let mut replica = replica::caught_up(call.db, call.setup.replica.as_ref())?;
    let db = replica.as_mut().unwrap_or(call.db);
    let listing = reports::as_of(db, call.incoming.in_path("name"), as_of)?
        .search(search.as_deref().unwrap_or_default());

    // A report can be larger than memory.
    let file = tempfile::tempfile().during("cannot prepare the report")?;
    listing.between(from, until)?.write(db, format, call.now, &mut BufWriter::new(&file))?;
    Answer::file(media_type, file)
}

/// Download a month's documents and reports
#[utoipa::path(
    get,
    path = "/api/v1/books/{month}/archive",
    params(("month" = String, Path, example = "2026-03")),
    responses((status = 200, description = "A ZIP, sent as it is made.", content(("application/octet-stream")))),
)]
pub fn get_month_archive(call: &mut Call<'_>) -> Result {
    let (month, now) = (call.incoming.parsed_path("month")?, call.now);
    month_end::require_begun(call.db, month, now)?;
    let stream = Stream(Arc::new(move |db, setup, out| month_archive::write(db, setup, month, now, out)));
    Ok(Answer::stream("application/octet-stream", stream))
}
