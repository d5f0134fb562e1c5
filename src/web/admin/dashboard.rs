//! What needs doing, and how the business stands.

use super::counted;
use super::settings::checklist::{self, Step};
use crate::domain::pages::dashboard::{self, Alert, Counts, Matter, OpenDispute};
use crate::web::prelude::*;
use crate::workflows::checklist::State;

pub fn routes() -> Vec<Route> {
    routes![overview]
}

#[derive(Template)]
#[template(path = "admin/dashboard.html")]
struct DashboardPage {
    /// The open steps of the setup checklist, which only an admin can take.
    steps: Vec<Step>,
    tasks: Vec<Task>,
    counts: Counts,
    invoiced_this_month: Decimal,
    chart: Chart,
}

struct Task {
    text: String,
    detail: String,
    /// A button's label, and the page where it is done.
    label: &'static str,
    address: String,
}

impl Task {
    fn new(text: String, detail: impl Into<String>, label: &'static str, address: impl Into<String>) -> Self {
        Self { text, detail: detail.into(), label, address: address.into() }
    }
}

/// What can be done only by an accountant is shown only to one.
fn money_tasks(visit: &mut Visit<'_>, counts: &Counts) -> Result<Vec<Task>> {
    let (ui, mut tasks) = (&visit.ui, Vec::new());
    if let Some(until) = counts.unclosed_until {
        let text = format!("{} is not billed yet", ui.month(until - chrono::Days::new(1)));
        tasks.push(Task::new(text, "You see every invoice before it is issued.", "Close it", "/admin/close"));
    }
    for Matter { client_id, client, detail, .. } in dashboard::waiting_invoices(visit.db)? {
        tasks.push(Task::new(
            format!("The invoice of {client} waits"),
            detail,
            "Review",
            format!("/admin/clients/{client_id}/approve"),
        ));
    }
    // With VIES switched on, a job checks them.
    if visit.setup.vies.is_none() {
        for Matter { client_id, client, detail, .. } in dashboard::unchecked_vat_ids(visit.db, visit.now)? {
            tasks.push(Task::new(
                format!("The VAT id of {client} is not checked"),
                format!("Until you check {detail}, they pay VAT as a consumer."),
                "Check it",
                format!("/admin/clients/{client_id}/vat"),
            ));
        }
    }
    if counts.receipts_in_suspense > 0 {
        let text = format!("{} to match", counted(counts.receipts_in_suspense, "bank receipt"));
        let detail = format!("{} has arrived from a payer who is not known yet.", ui.money(counts.suspense));
        tasks.push(Task::new(text, detail, "Match", "/admin/payments/matching"));
    }
    Ok(tasks)
}

fn tasks(visit: &mut Visit<'_>, counts: &Counts) -> Result<Vec<Task>> {
    let mut tasks = Vec::new();
    for Alert { message, link } in dashboard::alerts(visit.db, visit.now)? {
        tasks.push(Task::new(message, "", "Open", format!("/admin{link}")));
    }
    if visit.may(Permission::Accounts) {
        tasks.extend(money_tasks(visit, counts)?);
    }
    let ui = &visit.ui;
    for OpenDispute { client, invoice, position, amount, message } in dashboard::open_disputes(visit.db)? {
        let address = format!("{}/lines/{position}/answer", ui.invoice_path(&invoice));
        tasks.push(Task::new(
            format!("{client} contests {} of {invoice}", ui.money(amount)),
            message,
            "Answer",
            address,
        ));
    }
    for Matter { client_id, client, detail, amount } in dashboard::failed_charges(visit.db, visit.now)? {
        let text = format!("The card of {client} failed for {}", ui.money(amount.unwrap_or_default()));
        tasks.push(Task::new(
            text,
            crate::web::ui::sentence(&detail),
            "Open",
            format!("/admin/clients/{client_id}"),
        ));
    }
    let overdue = format!("{} in all.", ui.money(counts.overdue));
    for (count, noun, detail, address) in [
        (counts.overdue_invoices, "overdue invoice", overdue.as_str(), "/admin/invoices?status=overdue"),
        (
            counts.suspended_clients,
            "suspended client",
            "Your platform should have stopped their services.",
            "/admin/clients?status=suspended",
        ),
        (counts.held_events, "held event", "That usage is stored, and not billed.", "/admin/events"),
        (
            counts.pending_orders,
            "pending order",
            "The platform has not said that it is ready.",
            "/admin/services?status=pending",
        ),
        (
            counts.failed_jobs,
            "failed job",
            "Mail, charges or webhooks have not gone out.",
            "/admin/jobs/retry",
        ),
    ] {
        tasks.extend((count > 0).then(|| Task::new(counted(count, noun), detail, "Review", address)));
    }
    Ok(tasks)
}

#[get("/")]
async fn overview(staff: Staff<'_>) -> Reply {
    fn page(visit: &mut Visit<'_>) -> Result<Reply> {
        let (counts, revenue) =
            (dashboard::counts(visit.db, visit.now)?, dashboard::revenue(visit.db, visit.now)?);
        let steps = if visit.may(Permission::Admin) { checklist::steps(visit)? } else { Vec::new() };
        let page = DashboardPage {
            steps: steps.into_iter().filter(Step::is_open).collect(),
            tasks: tasks(visit, &counts)?,
            invoiced_this_month: revenue.last().map(|month| month.amount).unwrap_or_default(),
            chart: Chart::by_month(&visit.ui, &revenue, Decimal::ZERO),
            counts,
        };
        visit.show(page)
    }
    staff.run(page).await
}
