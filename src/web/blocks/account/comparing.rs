//! An invoice's evidence, and checking it against one's own records.

use std::io::Write;

use super::invoices::{invoice_address, named};
use crate::db::uploads;
use crate::domain::evidence;
use crate::offline::verify::Evidence;
use crate::offline::verify::reconcile::{self, COLUMNS, OwnRecords};
use crate::values::error::During;
use crate::values::text_file;
use crate::web::blocks::conventions;
use crate::web::blocks::kit::*;

const SHOWN: usize = 500;
/// Every record of the file is held in memory, at about ten times its size.
const MAX_FILE_MIB: usize = 8;

pub fn evidence_file(visit: &mut Visit<'_>) -> Result<Reply> {
    let ((client_id, _), number) = (named(visit)?, visit.segment(2));
    let json = evidence::signed(visit.db, client_id, number, visit.now)?;
    visit.download(format!("{number}.evidence.json"), |_, file| {
        file.write_all(json.as_bytes()).during("cannot prepare the download")
    })
}

fn compare_form(visit: &mut Visit<'_>) -> Result<Form> {
    let form = Form::new(format!("Compare {} with your records", named(visit)?.1.invoice.number), "Compare");
    let form = form.choice("kind", "Your file holds", &["sessions", "transfers", "events"]);
    let form = form.control("file", "File", Kind::Text, Control::Input("file")).hint(
        "Sessions: service, opened_at, closed_at. Transfers: service, at, direction, bytes. Events: your agent's sent.jsonl.",
    );
    Ok(conventions::fields(form))
}

pub const COMPARE: FormPage = (compare_form, |visit| {
    let (client_id, document) = named(visit)?;
    if visit.incoming.file.is_empty() {
        return Err(Error::invalid("file", Refusal::EmptyFile));
    } else if visit.incoming.file.len() > MAX_FILE_MIB << 20 {
        let cause = format!("it is over the limit of {MAX_FILE_MIB} MiB; `tarifa verify` takes larger files");
        return Err(Error::unreadable("file", cause));
    }
    let file = text_file::holding(&visit.incoming.file)?;
    let [sessions, transfers, events] =
        ["sessions", "transfers", "events"].map(|kind| (visit.text("kind") == kind).then(|| file.path()));
    let options = conventions::chosen(visit);
    let json = evidence::unsigned(visit.db, client_id, &document.invoice.number)?;
    let mut differences =
        reconcile::compare(&Evidence::parse(&json)?, &OwnRecords { sessions, transfers, events }, &options)?;
    let back = link("Back to the invoice", invoice_address(visit));
    if differences.is_empty() {
        return Ok(Reply::Page(Page::short("Your records agree with it", vec![Block::Actions(vec![back])])));
    }

    let title = format!("Differences: {}", differences.len());
    differences.truncate(SHOWN);
    let text: String = differences.iter().map(|cells| cells.join(" | ") + "\n").collect();
    let kept = uploads::keep(visit.db, format!("{}\n{text}", COLUMNS.join(" | ")).as_bytes(), visit.now)?;
    let concerned = (1..).zip(&document.lines).filter_map(|(position, line)| {
        let service =
            line.service.as_ref().filter(|service| differences.iter().any(|cells| cells[0] == **service))?;
        let address = format!("{}/lines/{position}/dispute?comparison={kept}", invoice_address(visit));
        Some(link(&format!("Contest {service}: {}", line.description), address))
    });
    let links = Block::Actions(concerned.chain([back]).collect());
    let headings = COLUMNS.map(|name| sentence(&name.replace('_', " ")));
    let table = Table::plain(
        &title,
        &headings.each_ref().map(String::as_str),
        differences.into_iter().map(Vec::from),
    );
    let intro =
        Block::Text("A positive cost is what the invoice charges more than your records, before VAT.".into());
    Ok(Reply::Page(Page::new(title, vec![intro, Block::Table(table), links])))
});
