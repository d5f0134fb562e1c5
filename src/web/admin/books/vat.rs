//! The figures for a VAT return.

use std::iter::successors;

use crate::domain::pages::vat::{self, EcSale, OneStopShopLine, ReturnLine};
use crate::domain::reports;
use crate::values::kinds::DatedBy;
use crate::values::period::{Month, Period};
use crate::values::tabular::write::Format;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![vat_return]
}

const MONTHS_OFFERED: usize = 36;

#[derive(Template)]
#[template(path = "admin/books/vat.html")]
struct VatPage {
    period: Period,
    by: DatedBy,
    periods: Vec<Choice>,
    lines: Vec<ReturnLine>,
    one_stop_shop: Vec<OneStopShopLine>,
    ec_sales: Vec<EcSale>,
}

impl VatPage {
    fn download(&self, part: &str) -> String {
        format!("/admin/books/vat?period={}&by={}&download={part}", self.period, self.by)
    }

    fn one_stop_shop_total(&self) -> Decimal {
        self.one_stop_shop.iter().map(|line| line.tax).sum()
    }
}

#[derive(FromForm)]
struct Chosen {
    period: Optional<Period>,
    by: Optional<DatedBy>,
    /// The part of the page to download as a workbook.
    download: Optional<Text>,
}

fn download(visit: &mut Visit<'_>, part: &str, period: Period, by: DatedBy) -> Result<Reply> {
    let listing = match part {
        "vat" => reports::vat_return(visit.db, period, by)?,
        "one-stop-shop" => reports::one_stop_shop_return(visit.db, period, by)?,
        "ec-sales" => reports::ec_sales_return(visit.db, period, by)?,
        _ => return Err(refusal!(NotFound)),
    };
    visit.download(format!("{part}-{period}-by-{by}.xlsx"), |visit, file| {
        listing.write(visit.db, Format::Xlsx, visit.now, file)
    })
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let (Chosen { period, by, download: part }, this_month) =
        (visit.ui.arrival.query.read()?, Month::of(visit.ui.today));
    let (period, by) = (period.0.unwrap_or(Period::Quarter(this_month.previous())), by.0.unwrap_or_default());
    if let Some(part) = part.text() {
        return download(visit, part, period, by);
    }
    visit.prefill("period", period);

    let months = successors(Some(this_month), |month| Some(month.previous())).take(MONTHS_OFFERED);
    let quarters =
        months.clone().step_by(3).map(Period::Quarter).map(|quarter| Choice::new(quarter, quarter));
    let periods =
        quarters.chain(months.map(|month| Choice::new(month, visit.ui.month(month.first_day())))).collect();
    let (lines, one_stop_shop) =
        (vat::lines(visit.db, period, by)?, vat::one_stop_shop(visit.db, period, by)?);
    let ec_sales = vat::ec_sales(visit.db, period, by)?;
    visit.show(VatPage { period, by, periods, lines, one_stop_shop, ec_sales })
}

#[get("/books/vat")]
async fn vat_return(staff: Accountant<'_>) -> Reply {
    staff.slow().run(page).await
}
