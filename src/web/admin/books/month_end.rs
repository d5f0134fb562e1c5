//! Reviewing a month, locking it, and handing it over.

use std::sync::Arc;

use chrono::NaiveDate;

use crate::actions::books::{LockBooks, UnlockBooks};
use crate::domain::ledger::lock_date;
use crate::domain::month_end::{self, Tie, Unfinished};
use crate::http::streaming::Stream;
use crate::values::period::{Month, last_day};
use crate::web::prelude::*;
use crate::workflows::month_archive;

pub fn routes() -> Vec<Route> {
    routes![review, lock, archive, unlock_form, unlock]
}

#[derive(FromForm)]
struct Chosen {
    month: Optional<Month>,
}

/// Last month, unless the address names another.
fn chosen_month(visit: &mut Visit<'_>) -> Result<Month> {
    let Chosen { month } = visit.ui.arrival.query.read()?;
    let month = month.0.unwrap_or(Month::of(visit.ui.today).previous());
    month_end::require_begun(visit.db, month, visit.now).map(|()| month)
}

#[derive(Template)]
#[template(path = "admin/books/month_end.html")]
struct MonthEndPage {
    month: Month,
    has_ended: bool,
    is_locked: bool,
    last_locked_day: Option<NaiveDate>,
    unfinished: Vec<Unfinished>,
    ties: Vec<Tie>,
}

#[derive(Template)]
#[template(path = "admin/books/lock.html")]
struct LockPage {
    month: Month,
    unfinished: Vec<Unfinished>,
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let month = chosen_month(visit)?;
    let last_locked_day = lock_date::get(visit.db)?.map(last_day);
    let page = MonthEndPage {
        month,
        has_ended: month.last_day() < visit.ui.today,
        is_locked: last_locked_day >= Some(month.last_day()),
        last_locked_day,
        unfinished: month_end::unfinished(visit.db, month)?,
        ties: month_end::ties(visit.db, month)?,
    };
    visit.show(page)
}

#[get("/books")]
async fn review(staff: Accountant<'_>) -> Reply {
    staff.slow().run(page).await
}

#[post("/books", data = "<form>")]
async fn lock(staff: May<'_, LockBooks>, form: Posted<Nothing>) -> Reply {
    fn save(visit: &mut Visit<'_>, _: Nothing) -> Result<Reply> {
        let month = chosen_month(visit)?;
        if !visit.is_confirmed(month) {
            let unfinished = month_end::unfinished(visit.db, month)?;
            return visit.show(LockPage { month, unfinished });
        }
        visit.describe(format!("Up to the end of {}", visit.ui.month(month.first_day())));
        visit.perform(LockBooks { until: month.next().first_day() })?;
        Reply::done(
            format!("/admin/books?month={month}"),
            format!("{} is locked.", visit.ui.month(month.first_day())),
        )
    }
    staff.slow().submit(form, save, page).await
}

#[get("/books/archive")]
async fn archive(staff: Accountant<'_>) -> Reply {
    fn download(visit: &mut Visit<'_>) -> Result<Reply> {
        let (month, now) = (chosen_month(visit)?, visit.now);
        let stream = Stream(Arc::new(move |db, setup, out| month_archive::write(db, setup, month, now, out)));
        Ok(Reply::Stream(format!("books-{month}.zip"), stream))
    }
    staff.run(download).await
}

#[derive(Template)]
#[template(path = "admin/books/unlock.html")]
struct UnlockPage;

#[derive(FromForm)]
struct Unlocking {
    from: Day,
    reason: Text,
}

#[get("/books/unlock")]
async fn unlock_form(staff: May<'_, UnlockBooks>) -> Reply {
    staff.run(|visit| visit.show(UnlockPage)).await
}

#[post("/books/unlock", data = "<form>")]
async fn unlock(staff: May<'_, UnlockBooks>, form: Posted<Unlocking>) -> Reply {
    fn save(visit: &mut Visit<'_>, Unlocking { from: Day(from), reason }: Unlocking) -> Result<Reply> {
        visit.perform(UnlockBooks { from, reason })?;
        let outcome = format!("The books are open from {}.", visit.ui.date(from));
        Reply::done(format!("/admin/books?month={}", Month::of(from)), outcome)
    }
    staff.slow().submit(form, save, |visit| visit.show(UnlockPage)).await
}
