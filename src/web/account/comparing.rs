//! Checking an invoice against one's own records.

use crate::db::{local_time, uploads};
use crate::domain::evidence;
use crate::domain::invoices::Document;
use crate::offline::verify::Evidence;
use crate::offline::verify::reconcile::{self, COLUMNS, Difference, OwnRecords, Reading, Subject};
use crate::values::text_file;
use crate::web::posted::{Upload, WithFile};
use crate::web::prelude::*;
use crate::web::{conventions, invoices};

pub fn routes() -> Vec<Route> {
    routes![compare_form, compare]
}

const SHOWN: usize = 500;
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
    differences: Vec<Row>,
    /// It names the stored comparison, which a dispute can attach.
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
    // Clocks that differ by seconds are one of the causes, so the seconds are shown.
    let mut time = |at| -> Result<String> {
        let local = local_time::wall_time(visit.db, at)?;
        Ok(format!("{}{}", visit.ui.time(local), local.format(":%S")))
    };
    Ok(match reading {
        None => "—".into(),
        Some(Reading::Fact { content, at }) => format!("{content} · {}", time(at)?),
        Some(Reading::Session { start, end }) => match (time(start)?, end.map(time).transpose()?) {
            (start, Some(end)) => {
                visit.ui.say("date-range").with("from", start).with("until", end).to_string()
            }
            (start, None) => visit.ui.say("running-since").with("time", start).to_string(),
        },
    })
}

fn in_words(visit: &mut Visit<'_>, difference: Difference) -> Result<Row> {
    let (billed, yours) =
        (reading_in_words(visit, difference.billed)?, reading_in_words(visit, difference.yours)?);
    let ui = &visit.ui;
    let subject = match difference.subject {
        Subject::Session => ui.say("session").to_string(),
        Subject::Transfer { id } => format!("{} {id}", ui.say("transfer")),
        Subject::Event { meter, id } => format!("{} {id}", ui.title("meters", &meter)),
    };
    let cost = difference.cost.map(|cost| cost.parse::<Decimal>().map_or(cost, |amount| ui.money(amount)));
    let cause = ui.name("cause", <&str>::from(difference.cause)).to_string();
    Ok(Row { service: difference.service, subject, billed, yours, cause, cost: cost.unwrap_or_default() })
}

impl DifferencesPage {
    fn concerns(&self, service: &Option<String>) -> bool {
        self.differences.iter().any(|row| service.as_ref() == Some(&row.service))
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
    let count = differences.len();
    differences.truncate(SHOWN);
    let text: String = differences.iter().map(|difference| difference.cells().join(" | ") + "\n").collect();
    let kept = uploads::keep(visit.db, format!("{}\n{text}", COLUMNS.join(" | ")).as_bytes(), visit.now)?;
    let differences =
        differences.into_iter().map(|difference| in_words(visit, difference)).collect::<Result<_>>()?;
    visit.show(DifferencesPage { document, count, differences, kept })
}

#[get("/invoices/<number>/compare")]
async fn compare_form(client: Client<'_>, number: InvoiceNumber) -> Reply {
    client.run_on(number, page).await
}

#[post("/invoices/<number>/compare", data = "<form>")]
async fn compare(client: Client<'_>, number: InvoiceNumber, form: Upload<Records>) -> Reply {
    client.slow().submit_on(number, form.0, save, page).await
}
