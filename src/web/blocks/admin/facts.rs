//! Amending and voiding a session, a transfer, a resize or a cancellation.

use strum::VariantNames;

use crate::actions::services::{AmendCancellation, VoidCancellation, VoidResize};
use crate::actions::usage::{AmendSession, AmendTransfer, VoidSession, VoidTransfer};
use crate::domain::usage::transfers::MAX_BYTES;
use crate::values::kinds::Direction;
use crate::web::blocks::kit::*;
use crate::web::blocks::services::{back_to, named, named_ref, of_service};

const ON_RECORD: &str = "The original stays on record, and closed periods get a correction.";

fn form(visit: &mut Visit<'_>, fact: &str, fields: impl FnOnce(Form) -> Form) -> Result<Form> {
    let (key, service) = (visit.text("key"), named(visit)?.name);
    let explanation = format!("The {fact} {key} of {service}. Fill in only what changes. {ON_RECORD}");
    let form = Form::new(format!("Amend a {fact}"), "Save").explained(explanation).hidden("key", key);
    Ok(fields(form).checkbox("void", "Void it instead").reason())
}

pub const SESSION: FormPage = (
    |visit| {
        form(visit, "session", |form| {
            form.time("opened_at", "Started").optional().time("closed_at", "Stopped").optional()
        })
    },
    |visit| {
        let (service, session, reason) = (named_ref(visit)?, visit.parsed("key")?, visit.parsed("reason")?);
        if visit.is_ticked("void") {
            visit.perform(VoidSession { service, session, reason })?;
        } else {
            let (opened_at, closed_at) =
                (visit.optional_parsed("opened_at")?, visit.optional_parsed("closed_at")?);
            visit.perform(AmendSession {
                service,
                session,
                opened_at,
                closed_at,
                still_open: false,
                reason,
            })?;
        }
        back_to(visit, visit.id(2)?)
    },
);

pub const TRANSFER: FormPage = (
    |visit| {
        form(visit, "transfer", |form| {
            form.time("at", "Time")
                .optional()
                .choice("direction", "Direction", Direction::VARIANTS)
                .optional()
                .field("bytes", "Bytes", Kind::Whole { min: 0, max: MAX_BYTES })
                .optional()
        })
    },
    |visit| {
        let (service, id, reason) = (named_ref(visit)?, visit.parsed("key")?, visit.parsed("reason")?);
        if visit.is_ticked("void") {
            visit.perform(VoidTransfer { service, id, reason })?;
        } else {
            let (at, direction) = (visit.optional_parsed("at")?, visit.optional_parsed("direction")?);
            visit.perform(AmendTransfer {
                service,
                id,
                at,
                direction,
                bytes: visit.optional_parsed("bytes")?,
                reason,
            })?;
        }
        back_to(visit, visit.id(2)?)
    },
);

pub const CANCELLATION: FormPage = (
    |visit| form(visit, "cancellation", |form| form.time("at", "Cancelled").optional()),
    |visit| {
        let (service, reason) = (named_ref(visit)?, visit.parsed("reason")?);
        let service = match visit.is_ticked("void") {
            true => visit.perform(VoidCancellation { service, reason })?,
            false => visit.perform(AmendCancellation { service, at: visit.parsed("at")?, reason })?,
        };
        back_to(visit, service.id)
    },
);

pub const RESIZE: FormPage = (
    |visit| {
        let service = named(visit)?;
        let resizes = visit.rows("resizes", |all| of_service(all, service.key()))?.pairs("_at", "at");
        let form = Form::new(format!("Void a resize of {}", service.name), "Void").explained(ON_RECORD);
        Ok(form.select("at", "The resize at", resizes).reason())
    },
    |visit| {
        let void = VoidResize {
            service: named_ref(visit)?,
            at: visit.parsed("at")?,
            reason: visit.parsed("reason")?,
        };
        visit.perform(void).and_then(|service| back_to(visit, service.id))
    },
);
