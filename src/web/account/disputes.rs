//! Contesting a line, and staff's answer.

use super::invoices::{invoice_address, named_line};
use crate::db::uploads;
use crate::domain::disputes;
use crate::domain::invoices::by_staff::{self, Credited};
use crate::domain::payments::AMOUNT;
use crate::values::money;
use crate::web::kit::*;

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
            Error::Invalid(_) => refusal!(UploadExpired),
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
