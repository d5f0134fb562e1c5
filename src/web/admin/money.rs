//! Payments, credit, credit notes and refunds.

use rust_decimal::prelude::ToPrimitive;

use super::clients::{change, form_about};
use crate::domain::clients::{self, standing};
use crate::domain::invoices::by_staff::{self, Credited};
use crate::domain::ledger;
use crate::domain::payments::{AMOUNT, bank, refunds};
use crate::outside::gateway::ChargeState;
use crate::values::error::During;
use crate::values::tabular::ReadOptions;
use crate::web::account::invoices::named;
use crate::web::kit::*;
use crate::workflows::collection::{self, Trigger};

pub fn list(visit: &mut Visit<'_>) -> Result<Reply> {
    let blocks = vec![
        Block::Actions(vec![link("Import a bank statement", "/admin/import?kind=payments")]),
        visit.list("Bank receipts", "None yet. Import a bank statement.", "bank_receipts", None)?,
        visit.list("Clients' payments", "None yet.", "payments", None)?,
    ];
    Page::new("Payments", blocks).reply()
}

pub const GRANT: FormPage = (
    |visit| {
        let form = form_about(visit, "Grant credit to", "Grant")?.field("amount", "Amount", AMOUNT);
        form.time("until", "What is left lapses at").optional().reason().once()
    },
    |visit| {
        change(visit, |visit, client_id| {
            let (grant, until) = ((visit.number("amount")?, visit.text("reason")), visit.instant("until")?);
            ledger::grant(visit.db, client_id, grant, until, visit.now)
        })
    },
);

pub const CHARGE: FormPage = (
    |visit| {
        let form = form_about(visit, "A one-off charge for", "Issue the invoice")?.field(
            "amount",
            "Amount before VAT",
            AMOUNT,
        );
        form.field("description", "Description", Kind::Text).once()
    },
    |visit| {
        let client_id = visit.client()?.id;
        let number = by_staff::charge(
            visit.db,
            client_id,
            visit.number("amount")?,
            visit.text("description"),
            visit.now,
        )?;
        visit.done(visit.invoice_address(&number))
    },
);

/// It goes the way of a statement's row, so importing that statement later adds nothing.
pub const RECORD_PAYMENT: FormPage = (
    |visit| {
        let form = form_about(visit, "Record a bank payment from", "Record")?.field(
            "reference",
            "The bank's reference",
            Kind::Label,
        );
        // The import reads the amount, so that it may name its currency.
        Ok(form.time("received_on", "Received on").field("amount", "Amount", Kind::Label))
    },
    |visit| {
        change(visit, |visit, _| {
            visit.past_instant("received_on")?;
            let (amount, client) = (visit.text("amount"), visit.client()?.email);
            let mut table = csv::Writer::from_writer(b"reference,received_on,amount,client\n".to_vec());
            table
                .write_record([visit.text("reference"), visit.text("received_on"), amount, &client])
                .during("cannot write the receipt")?;
            table.flush().during("cannot write the receipt")?;
            bank::IMPORT.load_bytes(visit.db, table.get_ref(), &ReadOptions::default(), visit.now).map(drop)
        })
    },
);

pub const COLLECT: FormPage = (
    |visit| {
        let form = form_about(visit, "Charge the card of", "Charge what is due")?;
        Ok(form.checkbox("allow", "Also charge it automatically again, if that was stopped"))
    },
    |visit| {
        change(visit, |visit, client_id| {
            if visit.optional("allow").is_some() {
                standing::stop_charging(visit.db, client_id, None)?;
            }
            match collection::collect(visit.db, visit.setup, client_id, Trigger::Staff, visit.now) {
                Ok(Some(ChargeState::Declined { cause, .. })) | Err(Error::Unavailable(cause)) => {
                    Err(refusal!(CardDeclined { cause }))
                }
                Ok(Some(ChargeState::NeedsClient)) => Err(refusal!(CardNeedsHolder)),
                Ok(None) => Err(refusal!(NothingToCollect)),
                outcome => outcome.map(drop),
            }
        })
    },
);

pub const CREDIT: FormPage = (
    |visit| {
        let (_, document) = named(visit)?;
        let form = Form::new(format!("Credit {}", document.invoice.number), "Issue the credit note");
        let lines = (1..).zip(&document.lines).map(|(position, line): (i32, _)| {
            (
                position.to_string(),
                format!(
                    "{} {}: {}",
                    line.service.as_deref().unwrap_or_default(),
                    line.description,
                    line.amount
                ),
            )
        });
        let form = form.explained("Give an amount or a line. With neither, all that is left is credited.");
        let form = form
            .field("amount", "Amount, VAT included", AMOUNT)
            .optional()
            .select("line", "Line", lines.collect())
            .optional();
        form.reason().hint("The client sees this.").once()
    },
    |visit| {
        let what = match (
            visit.optional_number("amount")?,
            visit.optional_number("line")?.and_then(|line| line.to_i32()),
        ) {
            (Some(_), Some(_)) => return Err(Error::invalid("line", Refusal::AmountOrLine)),
            (gross, line) => {
                gross.map(Credited::Gross).or(line.map(Credited::Line)).unwrap_or(Credited::AllThatIsLeft)
            }
        };
        let number = by_staff::credit(visit.db, visit.segment(2), what, visit.text("reason"), visit.now)?;
        visit.done(visit.invoice_address(&number))
    },
);

pub const WRITE_OFF: FormPage = (
    |visit| {
        Ok(Form::new(format!("Write off {}", named(visit)?.1.invoice.number), "Write off what is due")
            .reason())
    },
    |visit| {
        let (client_id, number) = (named(visit)?.0, visit.segment(2));
        ledger::write_off(visit.db, client_id, number, visit.text("reason"), visit.now)?;
        visit.done(visit.invoice_address(number))
    },
);

pub const REFUND: FormPage = (
    |visit| {
        let payment = refunds::find_payment(visit.db, visit.text("reference"))?;
        let how = if payment.method == PaymentMethod::Card {
            "It is sent to the card."
        } else {
            "It is only recorded: make the transfer at your bank."
        };
        let form = Form::new(format!("Refund {}", visit.text("reference")), "Refund")
            .hidden("reference", visit.text("reference"));
        let form = form.explained(format!(
            "A refund pays the client's credit back, so credit a paid invoice first. {how}"
        ));
        form.field("amount", "Amount", AMOUNT)
            .optional()
            .hint("As much as can be, if left empty.")
            .reason()
            .once()
    },
    |visit| {
        let payment = refunds::find_payment(visit.db, visit.text("reference"))?;
        refunds::refund(
            visit.db,
            &payment,
            visit.optional_number("amount")?,
            visit.text("reason"),
            visit.now,
        )?;
        visit.done(format!("/admin/clients/{}", payment.client_id))
    },
);

pub const RECEIPT: FormPage = (
    |visit| {
        let choices = [
            ("match", "A client's payment"),
            ("payout", "The gateway's payout"),
            ("other", "Nothing to do with billing"),
            ("unmatch", "Booked wrongly: back to suspense"),
        ];
        let form = Form::new(format!("Bank receipt {}", visit.text("reference")), "Book")
            .hidden("reference", visit.text("reference"));
        let form = form.select(
            "action",
            "It is",
            choices.map(|(value, label)| (value.into(), label.into())).to_vec(),
        );
        Ok(form
            .field("client", "Client's email, for a payment", Kind::StoredEmail)
            .optional()
            .reason()
            .optional())
    },
    |visit| {
        let reference = visit.text("reference");
        match (visit.text("action"), visit.optional("reason")) {
            ("match", _) if visit.optional("client").is_none() => {
                return Err(Error::unreadable("client", "say whose payment it is"));
            }
            ("match", _) => {
                let client = clients::find(visit.db, visit.text("client"))?;
                bank::assign(visit.db, reference, client.id, None, visit.now)?;
            }
            ("unmatch", None) => return Err(Error::unreadable("reason", "say why it goes back")),
            ("unmatch", Some(reason)) => bank::unmatch(visit.db, reference, &reason, visit.now)?,
            _ => bank::classify(visit.db, reference, visit.parsed("action")?)?,
        }
        visit.done("/admin/payments")
    },
);
