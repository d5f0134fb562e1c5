//! The staff's pages.

pub mod catalog;
pub mod clients;
pub mod closing;
pub mod documents;
pub mod events;
pub mod facts;
pub mod importing;
pub mod money;
pub mod moving_in;
pub mod outages;
pub mod reports;
pub mod staff;
pub mod webhooks;

use rust_decimal::Decimal;

use super::kit::*;
use super::page::Figure;
use crate::actions::operations::RetryJobs;
use crate::values::error::Error;

fn amount(text: &str) -> Result<Decimal> {
    text.parse()
        .map_err(|cause| Error::Unavailable(format!("the database gave {text:?} as an amount: {cause}")))
}

pub fn dashboard(visit: &mut Visit<'_>) -> Result<Reply> {
    let (sums, currency) = (visit.rows("figures", |all| all)?, visit.currency()?);
    let revenue = visit.rows("revenue", |all| all)?.pairs("label", "amount");
    let revenue =
        revenue.into_iter().map(|(month, sum)| Ok((month, amount(&sum)?))).collect::<Result<Vec<_>>>()?;
    let unbilled = match sums.text(0, "unbilled") {
        "" => Figure {
            label: "Unbilled usage",
            value: "…".into(),
            unit: String::new(),
            note: "Not worked out yet".into(),
        },
        sum => figure(
            "Unbilled usage",
            amount(sum)?,
            &currency,
            format!("As of {}", sums.text(0, "unbilled_at")),
        ),
    };
    let mut figures = Vec::from_iter(
        revenue.last().map(|(month, sum)| figure("Revenue", *sum, &currency, format!("Invoiced in {month}"))),
    );
    figures.extend([
        unbilled,
        figure("Receivable", amount(sums.text(0, "receivable"))?, &currency, "Due on open invoices"),
        figure("In suspense", amount(sums.text(0, "suspense"))?, &currency, "Bank receipts to match"),
    ]);
    let failed_jobs = visit.list("Failed jobs", "None.", "failed_jobs", None)?;
    let has_failed_jobs = matches!(&failed_jobs, Block::Table(table) if !table.rows.is_empty());
    let held = Some(sums.text(0, "held")).filter(|count| *count != "0");
    let mut blocks = Vec::from_iter(
        held.map(|count| Block::Warning(format!("Events held, and not billed: {count}. See Events."))),
    );
    blocks.extend([
        Block::Figures(figures),
        Block::Charts(vec![chart("Revenue by month of issue, before VAT", true, revenue)]),
        visit.list("Overdue accounts", "Nobody is overdue.", "overdue", None)?,
        visit.list("Failed payments", "None in the last 30 days.", "failed_charges", None)?,
        visit.list(
            "Invoices that wait",
            "None. Unusual totals and missing VAT rates show here.",
            "waiting_invoices",
            None,
        )?,
        failed_jobs,
        actions([(has_failed_jobs, button("Retry failed jobs", "/admin/jobs/retry"))]),
    ]);
    let disputes = visit.listing("disputes")?.equal("state", "open");
    blocks.splice(2..2, visit.table("Open disputes", "", disputes)?.unless_empty());
    let alerts = visit.listing("alerts")?;
    blocks.splice(0..0, visit.table("Needs attention", "", alerts)?.unless_empty());
    Page::new("Dashboard", blocks).reply()
}

pub const RETRY_JOBS: FormPage = (
    |_| Ok(Form::new("Retry failed jobs", "Retry")),
    |visit| {
        visit.perform(RetryJobs { id: None })?;
        visit.done("/admin")
    },
);
