//! The usage report.

use std::collections::BTreeMap;

use chrono::NaiveDateTime;
use rocket::http::Status;

use crate::db::local_time;
use crate::domain::pages::price_list::PriceList;
use crate::domain::pages::services;
use crate::domain::rating::costs;
use crate::domain::services::are_many;
use crate::domain::usage::report::{self, COLUMNS, Request, STEPS};
use crate::values::tabular::write::{Format, Record};
use crate::web::prelude::*;
use crate::web::ui::Ui;

pub fn routes() -> Vec<Route> {
    routes![usage]
}

const ROWS_PER_PAGE: usize = 25;

#[derive(Template)]
#[template(path = "account/usage.html")]
struct UsagePage {
    chart: Option<Chart>,
    step: String,
    kinds: Vec<Choice>,
    /// None where there are too many to choose from a list.
    services: Option<Vec<Choice>>,
    projects: Vec<Choice>,
    /// Each kind's sum.
    totals: Vec<(String, String)>,
    list: List<Row>,
}

struct Row {
    from: NaiveDateTime,
    service: String,
    /// Empty where the service is in none.
    project: String,
    kind: String,
    quantity: String,
}

#[derive(FromForm)]
struct Filters {
    from: Optional<Text>,
    until: Optional<Text>,
    by: Optional<Text>,
    service: Optional<Text>,
    kind: Optional<Text>,
    project: Optional<Text>,
    format: Optional<Text>,
    page: Optional<Count<1, 100_000>>,
}

fn kind_in_words(visit: &Visit<'_>, kind: &str) -> String {
    if visit.ui.has("used", kind) {
        visit.ui.name("used", kind).to_string()
    } else {
        visit.ui.title("meters", kind).into()
    }
}

fn cell(record: &Record, column: &str) -> String {
    let index = COLUMNS.iter().position(|known| *known == column);
    index.and_then(|index| record[index].clone()).unwrap_or_default()
}

fn quantity_of(record: &Record) -> Result<Decimal> {
    cell(record, "quantity")
        .parse()
        .map_err(|cause| Error::Unavailable(format!("a quantity is unreadable: {cause}")))
}

/// Rounds a quantity for the page. The downloads have the exact figure.
fn in_words(visit: &Visit<'_>, quantity: Decimal, unit: &str) -> String {
    let decimals = if quantity.abs() < Decimal::ONE { 4 } else { 2 };
    let number = visit.ui.number(quantity.round_dp(decimals).normalize());
    match unit {
        "hour" => format!("{number} h"),
        "start" | "record" | "unit" => number,
        _ => format!("{number} {unit}"),
    }
}

fn totals(visit: &Visit<'_>, records: &[Record]) -> Result<Vec<(String, String)>> {
    let mut sums = BTreeMap::<_, Decimal>::new();
    for record in records {
        let sum = sums.entry((cell(record, "kind"), cell(record, "unit"))).or_default();
        *sum = sum.saturating_add(quantity_of(record)?);
    }
    Ok(sums
        .into_iter()
        .map(|((kind, unit), sum)| (kind_in_words(visit, &kind), in_words(visit, sum, &unit)))
        .collect())
}

/// The newest come first. The report's files have times in UTC, and the page has them on the provider's clock.
fn one_page(visit: &mut Visit<'_>, records: &[Record], page: u32) -> Result<List<Row>> {
    let skipped = page as usize * ROWS_PER_PAGE;
    let shown = Vec::from_iter(records.iter().rev().skip(skipped).take(ROWS_PER_PAGE));
    let times =
        local_time::wall_times(visit.db, Vec::from_iter(shown.iter().map(|record| cell(record, "from"))))?;
    let mut rows = Vec::new();
    for (record, from) in shown.into_iter().zip(times) {
        rows.push(Row {
            from,
            service: cell(record, "service"),
            project: cell(record, "project"),
            kind: kind_in_words(visit, &cell(record, "kind")),
            quantity: in_words(visit, quantity_of(record)?, &cell(record, "unit")),
        });
    }
    Ok(List { rows, page, has_more: records.len() > skipped + ROWS_PER_PAGE, totals: None })
}

#[get("/usage?<filters..>")]
async fn usage(client: Client<'_>, filters: Filters) -> Reply {
    client.slow().run_on(filters, page).await
}

fn page(visit: &mut Visit<'_>, filters: Filters) -> Result<Reply> {
    let client_id = visit.own_id()?;
    let Filters { from, until, by, service, kind, project, format, page } = &filters;
    let has_many_services = are_many(visit.db, client_id, visit.now)?;
    // A row for each of their services and days would be past the report's limit.
    let usual_step = (has_many_services && service.text().is_none()).then_some("month");
    visit.prefill_some("by", usual_step);
    let request = Request {
        from: from.text(),
        until: until.text(),
        by: by.text().or(usual_step),
        service: service.text(),
        kind: kind.text(),
        project: project.text(),
    };
    let found = report::rows(visit.db, client_id, &request, visit.now);
    if let Some((name, format)) = [("csv", Format::Csv), ("json", Format::Json)]
        .into_iter()
        .find(|(name, _)| format.text() == Some(name))
    {
        return visit.download(format!("usage.{name}"), |_, file| report::write(found?, format, file));
    }
    let records = found.or_else(|error| visit.note_faults(error).map(|()| Vec::new()))?;
    let days = if has_many_services { Vec::new() } else { costs::by_day(visit.db, client_id, visit.now)? };
    let prices = PriceList::of_client(visit.db, None, visit.now)?;
    let meters = prices.section("meters").into_iter().map(|meter| meter.name.as_str());
    let kinds = ["running", "starts", "read", "write"].into_iter().chain(meters);
    let own = services::list(visit.db, &Wanted::of_client(client_id, visit.now))?;
    let names = own.rows.iter().map(|service| Choice::new(&service.name, &service.name));
    let page = UsagePage {
        chart: (!days.is_empty()).then(|| Chart::by_day(&visit.ui, &days)),
        step: request.by.unwrap_or_default().into(),
        kinds: kinds.map(|kind| Choice::new(kind, kind_in_words(visit, kind))).collect(),
        services: (!own.has_more).then(|| names.collect()),
        projects: visit.project_choices(client_id)?,
        totals: totals(visit, &records)?,
        list: one_page(visit, &records, page.0.map_or(0, |page| page.0 as u32 - 1))?,
    };
    let status = if visit.ui.form.faults.is_empty() { Status::Ok } else { Status::UnprocessableEntity };
    Ok(visit.show(page)?.with_status(status))
}

impl UsagePage {
    fn steps(&self, ui: &Ui) -> Vec<Choice> {
        STEPS.iter().map(|step| Choice::new(step, ui.name("by", step))).collect()
    }
}
