//! One period's VAT returns.

use diesel::PgConnection;
use rust_decimal::Decimal;

use crate::db::rows::{query, rows};
use crate::values::error::Result;
use crate::values::kinds::DatedBy;
use crate::values::period::Period;

rows! {
    pub struct ReturnLine {
        pub description: String,
        pub is_total: bool,
        pub base: Decimal,
        pub tax: Decimal,
    }

    pub struct EcSale {
        pub vat_id: String,
        pub buyer_name: String,
        pub base: Decimal,
    }

    pub struct OneStopShopLine {
        pub corrects_period: Option<String>,
        pub country: String,
        pub vat_percent: Decimal,
        pub base: Decimal,
        pub tax: Decimal,
    }
}

pub fn lines(connection: &mut PgConnection, period: Period, by: DatedBy) -> Result<Vec<ReturnLine>> {
    let sql = "
        SELECT *, treatment = 'total' AS is_total
        FROM reports.vat_returns
        WHERE (period, dated_by) = ($1, $2)";
    query(sql).with(period.to_string()).with(by.to_string()).all(connection)
}

/// Empty for a month, since these returns are quarterly.
pub fn one_stop_shop(
    connection: &mut PgConnection,
    period: Period,
    by: DatedBy,
) -> Result<Vec<OneStopShopLine>> {
    let sql = "SELECT * FROM reports.one_stop_shop_returns WHERE (period, dated_by) = ($1, $2)";
    query(sql).with(period.to_string()).with(by.to_string()).all(connection)
}

pub fn ec_sales(connection: &mut PgConnection, period: Period, by: DatedBy) -> Result<Vec<EcSale>> {
    let sql = "SELECT * FROM reports.ec_sales_returns WHERE (period, dated_by) = ($1, $2)";
    query(sql).with(period.to_string()).with(by.to_string()).all(connection)
}
