use chrono::{Datelike, NaiveDate};
use clap::Args;

use super::context::{Context, counted, date, print_table, progress_bar};
use crate::actions::invoices::{ClosePeriods, Closed};
use crate::domain::catalog::installation;
use crate::domain::{clients, rating};
use crate::values::error::{Result, refuse};
use crate::values::moment::Moment;
use crate::values::tabular::write::{Format, Shape};

/// Issue the invoices for every unbilled period that has ended
///
/// It is safe to repeat, to run several at once and to interrupt: nothing is billed twice, and the next
/// run finishes the work. Late facts are billed as corrections on the client's next invoice.
#[derive(Args)]
pub struct Close {
    /// Bill periods that end on or before this date. March ends on 1 April
    #[arg(long, value_name = "DATE", value_parser = date)]
    until: NaiveDate,
    /// Show the invoices without issuing them
    #[arg(long)]
    dry_run: bool,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Close {
    pub fn run(self, context: &Context) -> Result<()> {
        let (database, mut connection) = context.config.open_database(context.target)?;
        let progress = Some(progress_bar("closing"));
        let close = ClosePeriods {
            until: self.until,
            progress,
            database: Some(database.address.clone()),
            is_job: false,
        };
        let closed = context.try_or_perform(&mut connection, close, self.dry_run)?;
        if closed.outcomes.is_empty() && self.until.succ_opt().is_some_and(|next| next.day() == 1) {
            eprintln!("A month ends on the 1st of the next, so this one is not included.");
        }
        print_closed(closed, self.format, self.dry_run)
    }
}

pub fn print_closed(Closed { outcomes, .. }: Closed, format: Format, is_dry_run: bool) -> Result<()> {
    let (waiting, issued): (Vec<_>, Vec<_>) =
        outcomes.into_iter().partition(|outcome| outcome.waits_because.is_some());

    let count = counted(issued.len() as u64, "document");
    let columns = [
        ("number", Shape::Text),
        ("client", Shape::Text),
        ("period_end", Shape::Date),
        ("subtotal", Shape::Decimal),
        ("tax", Shape::Decimal),
        ("total", Shape::Decimal),
    ];
    if !issued.is_empty() || format != Format::Table {
        let records = issued.into_iter().map(|issued| {
            let amounts = [issued.subtotal, issued.tax, issued.total].map(|amount| Some(amount?.to_string()));
            [[issued.number, Some(issued.client), Some(issued.period_end.to_string())], amounts].concat()
        });
        print_table(format, &columns, records)?;
    }
    eprintln!("{} {count}.", if is_dry_run { "Dry run: it would issue" } else { "Issued" });

    if !waiting.is_empty() {
        let reasons = waiting
            .into_iter()
            .filter_map(|waits| Some(format!("\n  {}: {}", waits.client, waits.waits_because?)));
        refuse!(
            Failed,
            "these clients were not billed; close again once that is mended:{}",
            reasons.collect::<String>()
        );
    }
    Ok(())
}

/// Show a client's running bill: what is rated but not yet invoiced
#[derive(Args)]
pub struct Bill {
    email: String,
    /// Rate up to this date or time [default: now]
    #[arg(long, value_name = "TIME")]
    at: Option<Moment>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Bill {
    pub fn run(self, context: &Context) -> Result<()> {
        let (bill, currency) = context.with_database(|connection| {
            let client = clients::find(connection, &self.email)?;
            let at = context.instant_or_now(connection, self.at)?;
            Ok((rating::running_bill(connection, client.id, at)?, installation::get(connection)?.currency))
        })?;
        let columns = [
            ("service", Shape::Text),
            ("kind", Shape::Text),
            ("period_start", Shape::Date),
            ("period_end", Shape::Date),
            ("is_correction", Shape::Truth),
            ("quantity", Shape::Decimal),
            ("unit", Shape::Text),
            ("unit_price", Shape::Decimal),
            ("amount", Shape::Decimal),
            ("working", Shape::Text),
        ];
        let records = bill.lines.into_iter().map(|line| {
            let when =
                [line.period_start.to_string(), line.period_end.to_string(), line.is_correction.to_string()];
            let what = [line.quantity, line.unit, line.unit_price, line.amount.to_string(), line.working];
            [line.service, Some(line.kind)].into_iter().chain(when.map(Some)).chain(what.map(Some)).collect()
        });
        print_table(self.format, &columns, records)?;
        match bill.totals.tax.zip(bill.totals.total) {
            None if !bill.faults.is_empty() => {
                refuse!(Failed, "this bill is not whole:\n  {}", bill.faults.join("\n  "))
            }
            Some((tax, total)) => eprintln!("{} + {tax} VAT = {total} {currency}", bill.totals.subtotal),
            None => eprintln!("{} {currency} before VAT, whose rate the catalog lacks", bill.totals.subtotal),
        }
        Ok(())
    }
}
