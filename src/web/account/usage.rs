//! The usage report.

use chrono::NaiveDateTime;

use crate::db::local_time;
use crate::domain::pages::price_list::PriceList;
use crate::domain::rating::costs;
use crate::domain::usage::report::{self, Request, STEPS};
use crate::values::tabular::write::{Format, Record};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![usage]
}

const SHOWN: usize = 100;

#[derive(Template)]
#[template(path = "account/usage.html")]
struct UsagePage {
    chart: Option<Chart>,
    kinds: Vec<Choice>,
    rows: Vec<Row>,
    count: usize,
}

struct Row {
    from: NaiveDateTime,
    service: String,
    kind: String,
    quantity: String,
    unit: String,
}

#[derive(FromForm)]
struct Wish {
    from: Optional<Text>,
    until: Optional<Text>,
    by: Optional<Text>,
    service: Optional<Text>,
    kind: Optional<Text>,
    format: Optional<Text>,
}

fn kind_in_words(visit: &Visit<'_>, kind: &str) -> String {
    if visit.ui.has("used", kind) {
        visit.ui.name("used", kind).to_string()
    } else {
        visit.ui.title("meters", kind).into()
    }
}

/// The report's files have times in UTC, and the page has them on the provider's clock like every other.
fn shown(visit: &mut Visit<'_>, records: &[Record]) -> Result<Vec<Row>> {
    let cell = |record: &Record, index: usize| record[index].clone().unwrap_or_default();
    let times =
        local_time::wall_times(visit.db, Vec::from_iter(records.iter().map(|record| cell(record, 0))))?;
    let row = |(record, from): (&Record, NaiveDateTime)| {
        let (quantity, unit) = (cell(record, 4), cell(record, 5));
        Row {
            from,
            service: cell(record, 2),
            kind: kind_in_words(visit, &cell(record, 3)),
            quantity: quantity
                .parse()
                .map_or(quantity, |exact: Decimal| visit.ui.number(exact.round_dp(4).normalize())),
            unit: match unit.as_str() {
                "hour" => "h".into(),
                "start" | "record" | "unit" => String::new(),
                _ => unit,
            },
        }
    };
    Ok(records.iter().zip(times).map(row).collect())
}

#[get("/usage?<wish..>")]
async fn usage(client: Client<'_>, wish: Wish) -> Reply {
    client.slow().run_on(wish, page).await
}

fn page(visit: &mut Visit<'_>, wish: Wish) -> Result<Reply> {
    let client_id = visit.own_id()?;
    let Wish { from, until, by, service, kind, format } = &wish;
    let request = Request {
        from: from.text(),
        until: until.text(),
        by: by.text(),
        service: service.text(),
        kind: kind.text(),
    };
    let found = report::rows(visit.db, client_id, &request, visit.now);
    if let Some((name, format)) = [("csv", Format::Csv), ("json", Format::Json)]
        .into_iter()
        .find(|(name, _)| format.text() == Some(name))
    {
        return visit.download(format!("usage.{name}"), |_, file| report::write(found?, format, file));
    }
    let records = found.or_else(|error| visit.note_faults(error).map(|()| Vec::new()))?;
    let (days, prices) =
        (costs::by_day(visit.db, client_id, visit.now)?, PriceList::of_client(visit.db, None, visit.now)?);
    let meters = prices.section("meters").into_iter().map(|meter| meter.name.as_str());
    let kinds = ["running", "starts", "read", "write"].into_iter().chain(meters);
    let page = UsagePage {
        chart: (!days.is_empty()).then(|| Chart::by_day(&visit.ui, &days)),
        kinds: kinds.map(|kind| Choice::new(kind, kind_in_words(visit, kind))).collect(),
        rows: shown(visit, &records[..SHOWN.min(records.len())])?,
        count: records.len(),
    };
    let status = if visit.ui.form.faults.is_empty() {
        rocket::http::Status::Ok
    } else {
        rocket::http::Status::UnprocessableEntity
    };
    Ok(visit.show(page)?.with_status(status))
}

impl UsagePage {
    fn steps(&self, ui: &crate::web::ui::Ui) -> Vec<Choice> {
        STEPS.iter().map(|step| Choice::new(step, ui.name("by", step))).collect()
    }
}
