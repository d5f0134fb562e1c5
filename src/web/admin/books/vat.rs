//! The figures for a VAT return.

use std::iter::successors;

use crate::domain::pages::vat::{self, OneStopShopLine, ReturnLine};
use crate::values::kinds::DatedBy;
use crate::values::period::{Month, Period};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![vat_return]
}

const MONTHS_OFFERED: usize = 36;

#[derive(Template)]
#[template(path = "admin/books/vat.html")]
struct VatPage {
    period: Period,
    periods: Vec<Choice>,
    lines: Vec<ReturnLine>,
    one_stop_shop: Vec<OneStopShopLine>,
}

impl VatPage {
    fn one_stop_shop_total(&self) -> Decimal {
        self.one_stop_shop.iter().map(|line| line.tax).sum()
    }
}

#[derive(FromForm)]
struct Chosen {
    period: Optional<Period>,
    by: Optional<DatedBy>,
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let (Chosen { period, by }, this_month) = (visit.ui.arrival.query.read()?, Month::of(visit.ui.today));
    let (period, by) = (period.0.unwrap_or(Period::Quarter(this_month.previous())), by.0.unwrap_or_default());
    visit.prefill("period", period);

    let months = successors(Some(this_month), |month| Some(month.previous())).take(MONTHS_OFFERED);
    let quarters =
        months.clone().step_by(3).map(Period::Quarter).map(|quarter| Choice::new(quarter, quarter));
    let periods =
        quarters.chain(months.map(|month| Choice::new(month, visit.ui.month(month.first_day())))).collect();
    let (lines, one_stop_shop) =
        (vat::lines(visit.db, period, by)?, vat::one_stop_shop(visit.db, period, by)?);
    visit.show(VatPage { period, periods, lines, one_stop_shop })
}

#[get("/books/vat")]
async fn vat_return(staff: Accountant<'_>) -> Reply {
    staff.slow().run(page).await
}
