//! Loading a file.

use indicatif::ProgressBar;
use serde::Deserialize;
use utoipa::IntoParams;

use super::call::{Answer, Call, Result};
use crate::actions::import::{ImportFile, Imported};
use crate::values::error::Error;
use crate::values::kinds::ImportKind;
use crate::values::moment::DateOrder;
use crate::values::number::DecimalMark;
use crate::values::tabular::{ReadOptions, assignment};
use crate::values::text_file;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Conventions {
    /// `day-first` or `month-first`, where no date in the file shows which.
    #[param(value_type = Option<String>)]
    dates: Option<DateOrder>,
    /// `point` or `comma`, where no number in the file shows which.
    #[param(value_type = Option<String>)]
    decimal: Option<DecimalMark>,
    /// The sheet to read, where several in a workbook have the columns.
    sheet: Option<String>,
    /// Read another program's headings as suggested. That is remembered for files with the same headings.
    accept_columns: Option<bool>,
}

/// Load a file, whole or not at all
///
/// The body is the file itself: CSV, an .xlsx workbook, for events JSON Lines, or for payments also camt.053,
/// camt.054 or MT940. Loading it again changes nothing.
#[utoipa::path(
    post,
    path = "/api/v1/imports/{kind}",
    params(
        ("kind" = inline(ImportKind), Path),
        Conventions,
        ("column" = Option<Vec<String>>, Query, description = "Which heading holds a column, as in `amount=Betrag`."),
        ("dry_run" = Option<bool>, Query, description = "Check and count the rows without storing them."),
    ),
    request_body(content = String, content_type = "application/octet-stream"),
    responses((status = 200, description = "What was loaded.", body = Imported)),
)]
pub fn import_file(call: &mut Call<'_>) -> Result {
    let Conventions { dates, decimal, sheet, accept_columns } =
        call.incoming.query(&["column", "dry_run"])?;
    let assigned =
        call.incoming.query.iter().filter(|(name, _)| name == "column").map(|(_, text)| assignment(text));
    let options = ReadOptions {
        date_order: dates,
        decimal_mark: decimal,
        sheet,
        columns: assigned
            .collect::<std::result::Result<_, _>>()
            .map_err(|cause| Error::unreadable("column", cause))?,
        accept_columns: accept_columns.unwrap_or_default(),
        is_upload: true,
        ..ReadOptions::default()
    };
    let file = text_file::holding(&call.incoming.body)?;
    let import = ImportFile {
        kind: call.incoming.parsed_path("kind")?,
        file: file.path().into(),
        options,
        progress: ProgressBar::hidden(),
    };
    // The file is full of personal data, so the audit log gets only its size.
    call.perform_as(format!("{} bytes", call.incoming.body.len()), import, |imported| Answer::json(&imported))
}
