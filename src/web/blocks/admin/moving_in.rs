//! Amending what came from another billing system.

use super::clients::{change, form_about};
use crate::actions::payments::AmendOpeningBalance;
use crate::actions::services::AmendBilledUntil;
use crate::db::local_time;
use crate::domain::moving_in;
use crate::values::period;
use crate::web::blocks::kit::*;
use crate::web::blocks::services::{back_to, named, named_ref};

pub const OPENING_BALANCE: FormPage = (
    |visit| {
        let client_id = visit.client()?.id;
        let balance = moving_in::opening_balance(visit.db, client_id)?;
        Ok(form_about(visit, "The opening balance of", "Replace it")?
            .field("amount", "Balance", Kind::Label)
            .value(balance.map(|balance| balance.to_string()).unwrap_or_default())
            .hint(
                "Positive for credit, negative for a debt. The difference is posted against opening equity.",
            )
            .reason()
            .hint("The client sees this."))
    },
    |visit| {
        let (amount, reason) = (visit.parsed("amount")?, visit.parsed("reason")?);
        change(visit, |client| AmendOpeningBalance { client, amount, reason })
    },
);

pub const BILLED_UNTIL: FormPage = (
    |visit| {
        let service = named(visit)?;
        let so_far = match moving_in::billed_until(visit.db, service.key())? {
            Some(at) => format!(
                "Another system billed it until {}.",
                period::time(local_time::wall_time(visit.db, at)?)
            ),
            None => "Tarifa bills it from its start.".into(),
        };
        Ok(Form::new(format!("When billing of {} began here", service.name), "Replace it")
            .explained(format!("{so_far} The next close corrects what is already billed."))
            .time("at", "The first instant that Tarifa bills")
            .reason())
    },
    |visit| {
        let amend = AmendBilledUntil {
            service: named_ref(visit)?,
            at: visit.parsed("at")?,
            reason: visit.parsed("reason")?,
        };
        visit.perform(amend).and_then(|service| back_to(visit, service.id))
    },
);
