//! Previewing a close, and then running it.

use chrono::Datelike;

use super::counted;
use crate::actions::invoices::{ApproveInvoice, ClosePeriods, Closed};
use crate::domain::invoices::Document;
use crate::domain::invoices::close::{Outcome, has_many_clients};
use crate::domain::invoices::close_progress::{self, CloseProgress};
use crate::domain::{clients, pages};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![close_form, close, approval_form, approve]
}

const SHOWN_WAITING: usize = 100;

#[derive(Default)]
struct Sums {
    count: i64,
    subtotal: Decimal,
    tax: Decimal,
    total: Decimal,
}

impl Sums {
    fn of(outcomes: &[Outcome]) -> Self {
        let amounts =
            outcomes.iter().filter_map(|outcome| Some((outcome.subtotal?, outcome.tax?, outcome.total?)));
        amounts.fold(Self::default(), |sums, (subtotal, tax, total)| Self {
            count: sums.count + 1,
            subtotal: sums.subtotal + subtotal,
            tax: sums.tax + tax,
            total: sums.total + total,
        })
    }
}

#[derive(Template)]
#[template(path = "admin/closing/preview.html")]
struct PreviewPage {
    sums: Sums,
    /// Each client's email, and why their invoice waits.
    waiting: Vec<(String, String)>,
    documents: Vec<Document>,
}

/// What a close issues is not compared with its preview, since late usage may rightly arrive between the two.
fn preview(visit: &mut Visit<'_>, Closed { outcomes, documents }: Closed) -> Result<Reply> {
    let sums = Sums::of(&outcomes);
    let waiting = outcomes.into_iter().filter_map(|outcome| Some((outcome.client, outcome.waits_because?)));
    visit.show(PreviewPage { sums, waiting: waiting.take(SHOWN_WAITING).collect(), documents })
}

fn closed(visit: &Visit<'_>, outcomes: &[Outcome]) -> Result<Reply> {
    let (sums, list) = (Sums::of(outcomes), format!("/admin/invoices?from={}", visit.ui.today));
    let waiting = match outcomes.len() as i64 - sums.count {
        0 => String::new(),
        count => format!(" The dashboard lists what still waits, for {}.", counted(count, "client")),
    };
    match sums.count {
        0 => Reply::warning(list, format!("There was nothing to issue.{waiting}")),
        count => {
            let total = visit.ui.money(sums.total);
            Reply::done(
                list,
                format!(
                    "Issued: {}, for {total} with VAT. Mail and card charges follow.{waiting}",
                    counted(count, "document")
                ),
            )
        }
    }
}

#[derive(Template)]
#[template(path = "admin/closing/close.html")]
struct ClosePage {
    under_way: Vec<CloseProgress>,
}

#[derive(FromForm)]
struct Until {
    until: Day,
}

fn close_page(visit: &mut Visit<'_>) -> Result<Reply> {
    visit.prefill("until", visit.ui.today);
    let under_way = close_progress::under_way(visit.db)?;
    visit.show(ClosePage { under_way })
}

#[get("/close")]
async fn close_form(staff: May<'_, ClosePeriods>) -> Reply {
    staff.run(close_page).await
}

#[post("/close", data = "<form>")]
async fn close(staff: May<'_, ClosePeriods>, form: Posted<Until>) -> Reply {
    fn save(visit: &mut Visit<'_>, Until { until: Day(until) }: Until) -> Result<Reply> {
        let is_job = has_many_clients(visit.db)?;
        let close = ClosePeriods { until, progress: None, database: None, is_job };
        if visit.is_confirmed(until.num_days_from_ce()) {
            let outcomes = visit.perform(close)?.outcomes;
            if is_job {
                return Reply::done("/admin/close", "The close goes on by itself. You can leave this page.");
            }
            return closed(visit, &outcomes);
        }
        let previewed = visit.preview(close)?;
        preview(visit, previewed)
    }
    staff.slow().submit(form, save, close_page).await
}

#[derive(Template)]
#[template(path = "admin/closing/approve.html")]
struct ApprovalPage {
    client: clients::Client,
    reason: Option<String>,
}

fn approval_page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let (client, troubles) = (clients::get(visit.db, id)?, pages::clients::troubles(visit.db, id)?);
    visit.show(ApprovalPage { client, reason: troubles.invoice_waits_because })
}

#[get("/clients/<id>/approve")]
async fn approval_form(staff: May<'_, ApproveInvoice>, id: ClientId) -> Reply {
    staff.run_on(id, approval_page).await
}

#[post("/clients/<id>/approve", data = "<form>")]
async fn approve(staff: May<'_, ApproveInvoice>, id: ClientId, form: Posted<Nothing>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ClientId, _: Nothing) -> Result<Reply> {
        let approval = ApproveInvoice { client: id.into() };
        if visit.is_confirmed(id) {
            let outcomes = visit.perform(approval)?.outcomes;
            return closed(visit, &outcomes);
        }
        let previewed = visit.preview(approval)?;
        preview(visit, previewed)
    }
    staff.slow().submit_on(id, form, save, approval_page).await
}
