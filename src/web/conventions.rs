//! The fields that say how an uploaded table is written, where the file itself does not show it.

use clap::ValueEnum;

use super::prelude::*;
use crate::values::tabular::{ReadOptions, encoding_named};

#[derive(FromForm)]
struct Conventions {
    dates: Optional<Text>,
    decimal: Optional<Text>,
    encoding: Optional<Text>,
    sheet: Optional<Text>,
}

pub fn chosen(visit: &Visit<'_>) -> Result<ReadOptions> {
    let Conventions { dates, decimal, encoding, sheet } = visit.ui.form.values.read()?;
    let not_in_list = |field| Error::invalid(field, Refusal::NotInList);
    Ok(ReadOptions {
        date_order: dates
            .text()
            .map(|order| ValueEnum::from_str(order, false).map_err(|_| not_in_list("dates")))
            .transpose()?,
        decimal_mark: decimal
            .text()
            .map(|mark| ValueEnum::from_str(mark, false).map_err(|_| not_in_list("decimal")))
            .transpose()?,
        encoding: encoding
            .text()
            .map(|name| encoding_named(name).map_err(|_| not_in_list("encoding")))
            .transpose()?,
        sheet: sheet.into_string(),
        is_upload: true,
        ..ReadOptions::default()
    })
}
