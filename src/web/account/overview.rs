//! Where a client stands: what needs their attention, what they have, and their next charge.

use chrono::Datelike;

use crate::domain::clients::standing;
use crate::domain::credit::budgets::{self, ProjectCost};
use crate::domain::pages::account::CardPayment;
use crate::domain::pages::invoices::{self, InvoiceRow};
use crate::domain::pages::price_list::Vat;
use crate::domain::pages::services::{self, ServiceRow};
use crate::domain::rating::costs::{self, NextInvoice};
use crate::domain::rating::pools::{self, Pool};
use crate::domain::rating::{self, RunningBill};
use crate::values::kinds::InvoiceStatus;
use crate::web::funds::{self, Funds};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![overview]
}

#[derive(Template)]
#[template(path = "account/overview.html")]
struct OverviewPage {
    funds: Funds,
    obstacle: Option<Refusal>,
    failed_charge: Option<CardPayment>,
    open_invoices: List<InvoiceRow>,
    is_card_expiring: bool,
    next_invoice: Option<NextInvoice>,
    services: List<ServiceRow>,
    invoices: List<InvoiceRow>,
    bill: RunningBill,
    chart: Option<Chart>,
    projects: Vec<ProjectCost>,
    pools: Vec<Pool>,
    vat: Vat,
}

impl OverviewPage {
    fn oldest_overdue(&self) -> Option<&InvoiceRow> {
        self.open_invoices.rows.iter().rfind(|invoice| invoice.status == InvoiceStatus::Overdue)
    }
}

#[get("/")]
async fn overview(client: Client<'_>) -> Reply {
    client.run(page).await
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let (client_id, today) = (visit.own_id()?, visit.ui.today);
    let (funds, own) = (Funds::of(visit, client_id)?, Wanted::of_client(client_id, visit.now));
    let bill = rating::short_running_bill(visit.db, client_id, visit.now)?;
    let (months, so_far) =
        (costs::by_month(visit.db, client_id, visit.now)?, bill.totals.total.unwrap_or(bill.totals.subtotal));
    let has_costs = !so_far.is_zero() || months.iter().any(|month| !month.amount.is_zero());
    let page = OverviewPage {
        obstacle: standing::obstacle(visit.db, client_id)?,
        failed_charge: funds::failed_charge(visit, client_id)?,
        open_invoices: invoices::list(visit.db, &own.clone().with_status("open"))?,
        is_card_expiring: funds.card.as_ref().is_some_and(|card| {
            (card.expiry_year, card.expiry_month) <= (today.year(), today.month() as i32)
        }),
        next_invoice: costs::next_invoice(visit.db, client_id, visit.now)?,
        services: services::list(visit.db, &own.clone().with_status("current"))?,
        invoices: invoices::list(visit.db, &own)?,
        chart: has_costs.then(|| Chart::by_month(&visit.ui, &months, so_far)),
        projects: budgets::project_costs(visit.db, client_id, visit.now)?,
        pools: pools::of(visit.db, client_id, visit.now)?,
        vat: Vat::of_client(visit.db, client_id, visit.now)?,
        funds,
        bill,
    };
    visit.show(page)
}
