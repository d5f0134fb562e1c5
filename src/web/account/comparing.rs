//! Checking an invoice against one's own records.

use chrono::NaiveDateTime;
use rust_decimal::RoundingStrategy;

use crate::db::{local_time, uploads};
use crate::domain::evidence;
use crate::domain::invoices::Document;
use crate::domain::rating::Line;
use crate::offline::verify::Evidence;
use crate::offline::verify::reconcile::{self, COLUMNS, Difference, OwnRecords, Reading, Subject};
use crate::values::text_file;
use crate::web::posted::{Upload, WithFile};
use crate::web::prelude::*;
use crate::web::ui::Ui;
use crate::web::{conventions, invoices};

pub fn routes() -> Vec<Route> {
    routes![compare_form, compare]
}

const SHOWN_DIFFERENCES: usize = 500;
/// Every record of the file is held in memory, at about ten times its size.
const MAX_FILE_MIB: usize = 8;

#[derive(Template)]
#[template(path = "account/compare.html")]
struct ComparePage {
    number: InvoiceNumber,
}

#[derive(Template)]
#[template(path = "account/differences.html")]
struct DifferencesPage {
    document: Document,
    count: usize,
    /// The cost of the differences that can be priced, rounded to the currency.
    total: Decimal,
    /// The kinds of line that the compared records can change. Empty stands for the lines of meters.
    kinds: &'static [&'static str],
    differences: Vec<Row>,
    /// The digest of the stored comparison, by which a dispute can attach it.
    kept: String,
}

/// A difference, in the reader's words.
struct Row {
    service: String,
    subject: String,
    billed: String,
    yours: String,
    cause: String,
    cost: String,
}

fn reading_in_words(visit: &mut Visit<'_>, reading: Option<Reading>) -> Result<String> {
    let Visit { db, ui, .. } = visit;
    // Clocks that differ by seconds are one of the causes, so the seconds are shown.
    let whole = |time: NaiveDateTime| format!("{}{}", ui.time(time), time.format(":%S"));
    let phrase = match reading {
        None => ui.say("nothing"),
        Some(Reading::Fact { content, at }) => {
            return Ok(format!("{content} · {}", whole(local_time::wall_time(db, at)?)));
        }
        Some(Reading::Session { start, end: None }) => {
            ui.say("running-since").with("time", whole(local_time::wall_time(db, start)?))
        }
        Some(Reading::Session { start, end: Some(end) }) => {
            let (start, end) = (local_time::wall_time(db, start)?, local_time::wall_time(db, end)?);
            let until = if end.date() == start.date() { end.format("%T").to_string() } else { whole(end) };
            ui.say("date-range").with("from", whole(start)).with("until", until)
        }
    };
    Ok(phrase.to_string())
}

fn cost_of(difference: &Difference) -> Option<Decimal> {
    difference.cost.as_ref()?.parse().ok()
}

fn rounded(ui: &Ui, amount: Decimal) -> Decimal {
    amount.round_dp_with_strategy(ui.minor_digits(), RoundingStrategy::MidpointAwayFromZero)
}

fn in_words(visit: &mut Visit<'_>, difference: Difference) -> Result<Row> {
    let cost = cost_of(&difference).map(|cost| visit.ui.money(rounded(&visit.ui, cost)));
    let (billed, yours) =
        (reading_in_words(visit, difference.billed)?, reading_in_words(visit, difference.yours)?);
    let ui = &visit.ui;
    let subject = match difference.subject {
        Subject::Session => ui.say("session").to_string(),
        Subject::Transfer { id } => format!("{} {id}", ui.say("transfer")),
        Subject::Event { meter, id } => format!("{} {id}", ui.title("meters", &meter)),
    };
    let cause = ui.name("cause", <&str>::from(difference.cause)).to_string();
    Ok(Row { service: difference.service, subject, billed, yours, cause, cost: cost.unwrap_or_default() })
}

impl DifferencesPage {
    fn concerns(&self, ui: &Ui, line: &Line) -> bool {
        let is_of_kind = self.kinds.contains(&line.kind.as_str())
            || self.kinds.is_empty() && !ui.has("charge", &line.kind);
        // A pool's line belongs to no service.
        let is_of_service = |row: &Row| line.service.as_ref().is_none_or(|service| *service == row.service);
        is_of_kind && self.differences.iter().any(is_of_service)
    }
}

#[derive(FromForm)]
struct Records {
    kind: Text,
}

fn page(visit: &mut Visit<'_>, number: InvoiceNumber) -> Result<Reply> {
    invoices::owner(visit, &number)?;
    visit.prefill("kind", "sessions");
    visit.show(ComparePage { number })
}

fn save(
    visit: &mut Visit<'_>,
    number: InvoiceNumber,
    WithFile { fields, file }: WithFile<Records>,
) -> Result<Reply> {
    let (client_id, document) = invoices::find(visit, &number)?;
    if file.is_empty() {
        return Err(Error::invalid("file", Refusal::EmptyFile));
    } else if file.len() > MAX_FILE_MIB << 20 {
        return Err(Error::invalid(
            "file",
            Refusal::TooLarge { cause: format!("it is over the limit of {MAX_FILE_MIB} MiB") },
        ));
    }
    let file = text_file::holding(&file)?;
    let [sessions, transfers, events] =
        ["sessions", "transfers", "events"].map(|kind| (&*fields.kind == kind).then(|| file.path()));
    if sessions.or(transfers).or(events).is_none() {
        return Err(Error::invalid("kind", Refusal::NotInList));
    }
    let unsigned = evidence::unsigned(visit.db, client_id, &number)?;
    let billed = Evidence::parse(&unsigned)?;
    let mut differences = reconcile::compare(
        &billed,
        &OwnRecords { sessions, transfers, events },
        &conventions::chosen(visit)?,
    )?;
    let total = differences.iter().filter_map(cost_of).fold(Decimal::ZERO, Decimal::saturating_add);
    let (count, total) = (differences.len(), rounded(&visit.ui, total));
    let kinds: &[_] = match &*fields.kind {
        "sessions" => &["compute", "startup", "licence"],
        "transfers" => &["writes", "overage"],
        _ => &[],
    };
    differences.truncate(SHOWN_DIFFERENCES);
    let text: String = differences.iter().map(|difference| difference.cells().join(" | ") + "\n").collect();
    let kept = uploads::keep(visit.db, format!("{}\n{text}", COLUMNS.join(" | ")).as_bytes(), visit.now)?;
    let differences =
        differences.into_iter().map(|difference| in_words(visit, difference)).collect::<Result<_>>()?;
    visit.show(DifferencesPage { document, count, total, kinds, differences, kept })
}

#[get("/invoices/<number>/compare")]
async fn compare_form(client: Payer<'_>, number: InvoiceNumber) -> Reply {
    client.run_on(number, page).await
}

#[post("/invoices/<number>/compare", data = "<form>")]
async fn compare(client: Payer<'_>, number: InvoiceNumber, form: Upload<Records>) -> Reply {
    client.slow().submit_on(number, form.0, save, page).await
}
