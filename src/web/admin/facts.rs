//! Amending and voiding a session, a transfer or a cancellation.

use rust_decimal::prelude::ToPrimitive;

use strum::VariantNames;

use crate::domain::services::changes;
use crate::domain::usage::{held, sessions, transfers};
use crate::values::kinds::Direction;
use crate::web::kit::*;
use crate::web::services::{back_to, named};

fn form(visit: &mut Visit<'_>, fact: &str, fields: impl FnOnce(Form) -> Form) -> Result<Form> {
    let explanation = format!(
        "The {fact} {} of {}. Fill in only what changes. \
         The original stays on record, and closed periods get a correction.",
        visit.text("key"),
        named(visit)?.name
    );
    let form =
        Form::new(format!("Amend a {fact}"), "Save").explained(explanation).hidden("key", visit.text("key"));
    Ok(fields(form).checkbox("void", "Void it instead").reason())
}

pub const SESSION: FormPage = (
    |visit| {
        form(visit, "session", |form| {
            form.time("opened_at", "Started").optional().time("closed_at", "Stopped").optional()
        })
    },
    |visit| {
        let (service, stored, reason) =
            (named(visit)?.key(), visit.instant("key")?.ok_or_else(not_found)?, visit.text("reason"));
        let (opened_at, closed_at) = (visit.past_instant("opened_at")?, visit.past_instant("closed_at")?);
        match visit.optional("void") {
            Some(_) => sessions::void(visit.db, service, stored, reason).map(drop)?,
            None => sessions::amend(visit.db, service, stored, reason, visit.now, |session| {
                (session.opened_at, session.closed_at) =
                    (opened_at.unwrap_or(session.opened_at), closed_at.or(session.closed_at));
            })?,
        }
        back_to(visit, service.service_id)
    },
);

pub const TRANSFER: FormPage = (
    |visit| {
        form(visit, "transfer", |form| {
            let form = form
                .time("at", "Time")
                .optional()
                .choice("direction", "Direction", Direction::VARIANTS)
                .optional();
            form.field("bytes", "Bytes", Kind::Whole { min: 0, max: transfers::MAX_BYTES }).optional()
        })
    },
    |visit| {
        let (service, id, reason) = (named(visit)?.key(), visit.text("key"), visit.text("reason"));
        let (at, direction) = (visit.past_instant("at")?, visit.optional_parsed("direction")?);
        let bytes = visit.optional_number("bytes")?.and_then(|bytes| bytes.to_i64());
        match visit.optional("void") {
            Some(_) => transfers::void(visit.db, service, id, reason).map(drop)?,
            None => transfers::amend(visit.db, service, id, reason, visit.now, |transfer| {
                (transfer.at, transfer.bytes) = (at.unwrap_or(transfer.at), bytes.unwrap_or(transfer.bytes));
                transfer.direction = direction.unwrap_or(transfer.direction);
            })?,
        }
        back_to(visit, service.service_id)
    },
);

pub const CANCELLATION: FormPage = (
    |visit| form(visit, "cancellation", |form| form.time("at", "Cancelled").optional()),
    |visit| {
        let (service, reason) = (named(visit)?.key(), visit.text("reason"));
        match (visit.optional("void"), visit.instant("at")?) {
            (Some(_), _) => changes::void_cancellation(visit.db, service, reason)?,
            (None, Some(at)) => changes::amend_cancellation(visit.db, service, at, reason)?,
            (None, None) => {
                return Err(Error::invalid("at", Refusal::NothingToAmend));
            }
        }
        held::retry(visit.db, visit.now)?;
        back_to(visit, service.service_id)
    },
);
