//! The fields that say how an uploaded table writes dates and numbers.

use clap::ValueEnum;

use super::kit::*;
use crate::values::tabular::ReadOptions;

pub fn fields(form: Form) -> Form {
    let form =
        form.choice("dates", "Order of dates, if the file does not show it", &["day-first", "month-first"]);
    form.optional().choice("decimal", "Decimal mark, likewise", &["point", "comma"]).optional()
}

pub fn chosen(visit: &Visit<'_>) -> ReadOptions {
    ReadOptions {
        date_order: ValueEnum::from_str(visit.text("dates"), false).ok(),
        decimal_mark: ValueEnum::from_str(visit.text("decimal"), false).ok(),
        is_upload: true,
        ..ReadOptions::default()
    }
}
