//! Every report, with filters and downloads.

use clap::ValueEnum;
use diesel::PgConnection;

use crate::db::replica;
use crate::domain::listing::{Listing, Rows};
use crate::domain::reports::{self, Column, Report};
use crate::values::tabular::write::{Format, Shape};
use crate::web::prelude::*;
use crate::web::ui::{Ui, capitalised};

pub fn routes() -> Vec<Route> {
    routes![list, report]
}

const ROWS_PER_PAGE: u32 = 25;

/// The columns of money whose sum means something. A statement's `balance` is a running one, so it is not among them.
const SUMMED: &str =
    "amount amount_due subtotal tax total base debit credit granted billed earned remaining refunded";
/// The columns that hold one of a few stored words, such as `regional_fee`.
const WORDED: &str =
    "kind status state standing method section term direction job cause applies_to vat_id_state";
const DOCUMENTS: &str = "number invoice credit_note corrects replacement";

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|known| known == name)
}

/// Each group's title, what it is for, and its reports. Any other, such as an accountant's own, comes last.
const GROUPS: [(&str, &str, &str); 6] = [
    (
        "Sales",
        "What was invoiced and earned.",
        "invoices invoice_lines revenue deferred_revenue deferred_by_invoice accrued_revenue \
        unbilled_usage reissues skipped_numbers focus",
    ),
    (
        "Money in and out",
        "Who owes what, and what has been paid.",
        "aged_receivables balances statements payments refunds grants charge_attempts suspense bank_entries \
        bank_statements mandates direct_debits disputes",
    ),
    (
        "VAT",
        "The figures for each return.",
        "vat_returns one_stop_shop_returns ec_sales_returns ec_sales_list vat vat_one_stop_shop",
    ),
    (
        "The books",
        "For your accounting system.",
        "trial_balance journal accounting_journal accounts book_locks",
    ),
    (
        "Clients and prices",
        "What is sold, to whom, on which terms.",
        "clients projects project_costs services orders prices spot_prices agreements service_levels promotions \
        redemptions",
    ),
    (
        "Usage and operations",
        "The facts behind the bills, and what waits.",
        "sessions transfers events held_events ignored_events lost_stops addon_switches bids outages \
        waiting_invoices jobs",
    ),
];

fn title(name: &str) -> String {
    let word = |word: &str| {
        if ["vat", "ec", "focus", "iban", "vps", "gb", "ram", "os"].contains(&word) {
            word.to_uppercase()
        } else {
            word.into()
        }
    };
    capitalised(&Vec::from_iter(name.split('_').map(word)).join(" "))
}

#[derive(Template)]
#[template(path = "admin/reports/list.html")]
struct ReportsPage {
    groups: Vec<(&'static str, &'static str, Vec<Report>)>,
}

#[get("/reports")]
async fn list(staff: Accountant<'_>) -> Reply {
    fn page(visit: &mut Visit<'_>) -> Result<Reply> {
        let (mut left, mut groups) = (reports::list(visit.db)?, Vec::new());
        for (title, purpose, names) in GROUPS {
            let take =
                |name| left.iter().position(|report| report.name == name).map(|index| left.remove(index));
            groups.push((title, purpose, names.split(' ').filter_map(take).collect()));
        }
        groups.extend((!left.is_empty()).then_some((
            "Your own",
            "Views that were added to the database.",
            left,
        )));
        visit.show(ReportsPage { groups })
    }
    staff.run(page).await
}

#[derive(Template)]
#[template(path = "admin/reports/report.html")]
struct ReportPage {
    name: String,
    description: Option<String>,
    has_history: bool,
    columns: Vec<Column>,
    date_column: Option<String>,
    rows: Rows,
    /// A list without rows, which only tells the pager the page and whether more follow.
    place: List<()>,
}

impl ReportPage {
    fn is_number(&self, column: usize) -> bool {
        matches!(self.rows.headings[column].shape, Shape::Decimal | Shape::Whole)
    }

    fn names_document(&self, column: usize) -> bool {
        is_among(DOCUMENTS, &self.rows.headings[column].name) && self.name != "skipped_numbers"
    }

    /// A cell for each column. It is empty unless the whole report is in view, and has something to add up.
    fn sums(&self, ui: &Ui) -> Vec<String> {
        let sum = |column: usize| {
            let cells = self.rows.records.iter().filter_map(|record| record[column].as_deref());
            let is_summed = self.is_number(column) && is_among(SUMMED, &self.rows.headings[column].name);
            let sum = cells.map(str::parse::<Decimal>).sum::<Result<Decimal, _>>();
            sum.ok().filter(|_| is_summed).map(|sum| ui.number(sum)).unwrap_or_default()
        };
        let sums = Vec::from_iter((0..self.rows.headings.len()).map(sum));
        // The reports of VAT returns count each sale under several periods and dates, so a sum would mislead.
        let is_whole = self.place.page == 0 && !self.place.has_more && !self.name.ends_with("_returns");
        if is_whole && sums.iter().any(|sum| !sum.is_empty()) { sums } else { Vec::new() }
    }

    fn cell(&self, ui: &Ui, column: usize, value: &Option<String>) -> String {
        let text = value.as_deref().unwrap_or_default();
        let name = self.rows.headings[column].name.as_str();
        match (self.rows.headings[column].shape, text.parse::<Decimal>(), text.parse::<chrono::NaiveDate>()) {
            (Shape::Decimal, Ok(number), _) => ui.number(number),
            (Shape::Date, _, Ok(day)) if is_among("month month_issued", name) => ui.month(day),
            (Shape::Date, _, Ok(day)) => ui.short_date(day),
            (Shape::Text, ..) if is_among(WORDED, name) => title(text),
            (Shape::Truth, ..) if !text.is_empty() => if text == "true" { "Yes" } else { "No" }.into(),
            _ => text.into(),
        }
    }
}

#[derive(FromForm)]
struct Filters {
    text: Optional<Text>,
    from: Optional<Day>,
    until: Optional<Day>,
    as_of: Optional<Day>,
    format: Optional<Text>,
}

fn filtered(db: &mut PgConnection, name: &str, filters: &Filters) -> Result<Listing> {
    let listing = reports::as_of(db, name, filters.as_of.0.map(|day| day.0))?
        .search(filters.text.text().unwrap_or_default());
    let days = [&filters.from, &filters.until]
        .map(|day| day.0.map(|day| day.0).filter(|_| listing.date_column().is_some()));
    listing.between(days[0], days[1])
}

fn report_page(visit: &mut Visit<'_>, name: Text) -> Result<Reply> {
    let (filters, page): (Filters, _) = (visit.ui.arrival.query.read()?, visit.wanted()?.page);
    let mut replica = replica::caught_up(visit.db, visit.setup.replica.as_ref())?;
    let listing = filtered(replica.as_mut().unwrap_or(visit.db), &name, &filters)?;
    if let Some((ending, Ok(format))) =
        filters.format.text().map(|ending| (ending, Format::from_str(ending, false)))
    {
        return visit.download(format!("{name}.{ending}"), |visit, file| {
            listing.write(
                replica.as_mut().unwrap_or(visit.db),
                format,
                visit.now,
                &mut std::io::BufWriter::new(file),
            )
        });
    }
    let mut rows = listing.page(
        replica.as_mut().unwrap_or(visit.db),
        page * ROWS_PER_PAGE,
        ROWS_PER_PAGE + 1,
        visit.now,
    )?;
    let place =
        List { rows: Vec::new(), page, has_more: rows.records.len() > ROWS_PER_PAGE as usize, totals: None };
    rows.records.truncate(ROWS_PER_PAGE as usize);
    let listed = reports::list(visit.db)?.into_iter().find(|report| report.name == *name);
    let (description, has_history) =
        listed.map_or((None, false), |report| (report.description, report.has_history));
    let columns = reports::described_columns(visit.db, &name)?;
    visit.show(ReportPage {
        name: name.into(),
        description,
        has_history,
        columns,
        date_column: listing.date_column(),
        rows,
        place,
    })
}

#[get("/reports/<name>")]
async fn report(staff: Accountant<'_>, name: Text) -> Reply {
    staff.slow().run_on(name, report_page).await
}
