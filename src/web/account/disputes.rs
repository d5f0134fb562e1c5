//! Checking an invoice against one's own records, contesting a line, and staff's answer.

use std::io::Write;

use clap::ValueEnum;

use super::invoices::{named, named_line};
use crate::db::uploads;
use crate::error::During;
use crate::invoices::by_staff::{self, Credited};
use crate::payments::AMOUNT;
use crate::tabular::ReadOptions;
use crate::verify::Evidence;
use crate::verify::reconcile::{self, COLUMNS, OwnRecords};
use crate::web::kit::*;
use crate::{disputes, evidence, money};

const SHOWN: usize = 500;

fn invoice_address(visit: &Visit<'_>) -> String {
    visit.invoice_address(visit.segment(2))
}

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
    let form =
        form.choice("dates", "Order of dates, if the file does not show it", &["day-first", "month-first"]);
    Ok(form.optional().choice("decimal", "Decimal mark, likewise", &["point", "comma"]).optional())
}

pub const COMPARE: FormPage = (compare_form, |visit| {
    let ((client_id, document), writing) = (named(visit)?, "cannot write a temporary file");
    if visit.asked.file.is_empty() {
        return Err(Error::invalid("file", "choose a file that is not empty"));
    }
    let mut file = tempfile::NamedTempFile::new().during(writing)?;
    file.write_all(&visit.asked.file).during(writing)?;
    let [sessions, transfers, events] =
        ["sessions", "transfers", "events"].map(|kind| (visit.text("kind") == kind).then(|| file.path()));
    let options = ReadOptions {
        date_order: ValueEnum::from_str(visit.text("dates"), false).ok(),
        decimal_mark: ValueEnum::from_str(visit.text("decimal"), false).ok(),
        ..ReadOptions::default()
    };
    let json = evidence::unsigned(visit.db, client_id, &document.invoice.number)?;
    let mut differences =
        reconcile::compare(&Evidence::parse(&json)?, &OwnRecords { sessions, transfers, events }, &options)?;
    let back = link("Back to the invoice", invoice_address(visit));
    if differences.is_empty() {
        return Ok(Reply::Preview(Page::short(
            "Your records agree with it",
            vec![Block::Actions(vec![back])],
        )));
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
    Ok(Reply::Preview(Page::new(title, vec![intro, Block::Table(table), links])))
});

pub const OPEN: FormPage = (
    |visit| {
        let (_, _, line) = named_line(visit)?;
        let facts = Block::facts([("Working", line.working), ("Amount", money::grouped(&line.amount))]);
        let attached =
            if visit.optional("comparison").is_some() { " Your comparison is attached." } else { "" };
        let form = Form::new(format!("Contest {}", line.description), "Send").above(facts);
        let form =
            form.explained(format!("We send no reminder for this amount until we have answered.{attached}"));
        Ok(form
            .control("message", "What is wrong", Kind::Text, Control::Lines)
            .hidden("comparison", visit.text("comparison")))
    },
    |visit| {
        let (client_id, position, _) = named_line(visit)?;
        let comparison =
            visit.optional("comparison").map(|digest| uploads::content(visit.db, &digest)).transpose();
        let comparison = comparison.map_err(|error| match error {
            Error::Invalid(_) => Error::Refused("that comparison is over a day old; compare again".into()),
            other => other,
        })?;
        let comparison = comparison.as_deref().map(String::from_utf8_lossy);
        disputes::open(
            visit.db,
            (client_id, visit.segment(2), position),
            visit.text("message"),
            comparison.as_deref(),
            visit.now,
        )?;
        visit.done(invoice_address(visit))
    },
);

pub const ANSWER: FormPage = (
    |visit| {
        let ((_, position, line), number) = (named_line(visit)?, visit.segment(2));
        let dispute =
            visit.row("disputes", |all| all.equal("_number", number).equal("_position", position))?;
        let (amount, message) = (dispute.text(0, "amount").into(), dispute.text(0, "message").into());
        let facts =
            Block::facts([("Working", line.working), ("Contested, with VAT", amount), ("They say", message)]);
        let mut form =
            Form::new(format!("Answer on {}", dispute.text(0, "line")), "Answer and settle").above(facts);
        if !dispute.text(0, "_comparison").is_empty() {
            form = form.above(Block::Code("Their comparison".into(), dispute.text(0, "_comparison").into()));
        }
        form = form.explained("Where a fact is wrong, amend or void it: that brings a correction. Otherwise you can credit here.");
        form = form.above(Block::Actions(vec![link(
            "The facts behind the line",
            format!("{}/lines/{position}", invoice_address(visit)),
        )]));
        form = form.control("answer", "Your answer", Kind::Text, Control::Lines);
        Ok(if visit.may(Rule::Accounts) {
            form.field("amount", "Credit, with VAT", AMOUNT).optional()
        } else {
            form
        })
    },
    |visit| {
        let ((client_id, position, _), number) = (named_line(visit)?, visit.segment(2));
        let gross = visit.optional_number("amount")?.filter(|_| visit.may(Rule::Accounts));
        let reason = format!("Dispute of line {position}");
        let credit_note = gross
            .map(|gross| by_staff::credit(visit.db, number, Credited::Gross(gross), &reason, visit.now))
            .transpose()?;
        disputes::settle(
            visit.db,
            (client_id, number, position),
            visit.text("answer"),
            credit_note,
            visit.now,
        )?;
        visit.done(invoice_address(visit))
    },
);
