//! Spot prices: what an hour on a spot plan costs in a city, from an instant until the next.

use diesel::prelude::*;
use diesel::sql_types::{Nullable, Numeric, Text, Timestamptz};
use rust_decimal::Decimal;

use super::MAX_AMOUNT;
use crate::db::staging::Import;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::tabular::{Column, Kind};

/// A price or a bid for an hour, or a service's own price for a term.
pub const PRICE: Kind = Kind::Decimal { may_be_zero: true, max: MAX_AMOUNT };

pub const IMPORT: Import = Import {
    noun: "spot_price",
    columns: &[
        Column::required("plan", Kind::Label),
        Column::required("city", Kind::Label),
        Column::required("at", Kind::Moment),
        Column::required("price", PRICE).of_money(),
    ],
    fills: "spot_prices",
};

pub struct SpotPrice<'a> {
    pub plan: &'a str,
    pub city: &'a str,
    pub at: Instant,
    pub price: Decimal,
}

define_sql_function! {
    #[sql_name = "catalog.set_spot_price"]
    fn set_spot_price(
        plan: Text,
        city: Text,
        at: Timestamptz,
        price: Numeric,
        why: Nullable<Text>,
    ) -> Nullable<Numeric>;
}

/// Replacing another price at the same instant needs a reason. Gives the price that was there.
pub fn set(
    connection: &mut PgConnection,
    new: &SpotPrice<'_>,
    reason: Option<&str>,
) -> Result<Option<Decimal>> {
    Ok(diesel::select(set_spot_price(new.plan, new.city, new.at, new.price, reason))
        .get_result(connection)?)
}
