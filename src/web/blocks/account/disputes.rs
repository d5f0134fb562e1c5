//! Contesting a line, and staff's answer.

use super::invoices::{invoice_address, named_line, named_number};
use crate::actions::invoices::{AnswerDispute, OpenDispute};
use crate::db::uploads;
use crate::values::input::AMOUNT;
use crate::values::money;
use crate::web::blocks::kit::*;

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
        let (_, position, _) = named_line(visit)?;
        let comparison =
            visit.optional("comparison").map(|digest| uploads::content(visit.db, &digest)).transpose()?;
        let comparison = comparison.map(|text| String::from_utf8_lossy(&text).into_owned());
        visit.perform(OpenDispute {
            number: named_number(visit)?,
            position,
            message: visit.parsed("message")?,
            comparison,
        })?;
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
        Ok(if visit.may(Permission::Accounts) {
            form.field("amount", "Credit, with VAT", AMOUNT).optional()
        } else {
            form
        })
    },
    |visit| {
        let (_, position, _) = named_line(visit)?;
        let amount = visit.optional_parsed("amount")?.filter(|_| visit.may(Permission::Accounts));
        visit.perform(AnswerDispute {
            number: named_number(visit)?,
            position,
            answer: visit.parsed("answer")?,
            amount,
        })?;
        visit.done(invoice_address(visit))
    },
);
