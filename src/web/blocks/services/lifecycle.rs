//! Starting, stopping and cancelling a service, and undoing a cancellation.

use super::{back_to, named, named_ref};
use crate::actions::services::{CancelService, StartService, StopService, VoidCancellation};
use crate::domain::rating::costs;
use crate::web::blocks::kit::*;

fn after_request(visit: &Visit<'_>, service_id: ServiceId) -> Result<Reply> {
    if visit.setup.waits_for_platform {
        return Ok(Reply::Redirect(format!("{}/services/{service_id}?requested", visit.area.path())));
    }
    back_to(visit, service_id)
}

pub const START: FormPage = (
    |visit| Ok(Form::new(format!("Start {}", named(visit)?.name), "Start")),
    |visit| {
        let start = StartService { service: named_ref(visit)? };
        visit.perform(start).and_then(|service| after_request(visit, service.id))
    },
);

pub const STOP: FormPage = (
    |visit| Ok(Form::new(format!("Stop {}", named(visit)?.name), "Stop")),
    |visit| {
        let stop = StopService { service: named_ref(visit)? };
        visit.perform(stop).and_then(|service| after_request(visit, service.id))
    },
);

fn cancel_form(visit: &mut Visit<'_>) -> Result<Form> {
    let service = named(visit)?;
    let warning =
        "Once it has ended, it has ended for good. What it has used so far goes on the next invoice.";
    let mut form = Form::new(format!("Cancel {}", service.name), "Cancel the service")
        .above(Block::Warning(warning.into()));
    if let Some(terms) =
        costs::terms(visit.db, service.key(), visit.now)?.filter(|terms| terms.term_months.is_some())
    {
        let unused = if terms.refund_unused { "the unused days are credited" } else { "nothing is refunded" };
        let options = [
            ("term_end", "At the end of the term that is paid".into()),
            ("now", format!("At once; {unused}")),
        ];
        form = form.select("when", "It ends", options.map(|(value, label)| (value.into(), label)).into());
    }
    if visit.is_staff() {
        form = form
            .time("at", "When, if not now")
            .optional()
            .hint("A past time refunds whatever was invoiced after it.");
    }
    Ok(form)
}

pub const CANCEL: FormPage = (cancel_form, |visit| {
    let at = if visit.is_staff() { visit.optional_parsed("at")? } else { None };
    let at_term_end = Some(at.is_none() && visit.text("when") == "term_end");
    let cancel = CancelService { service: named_ref(visit)?, at, at_term_end, replace: true };
    visit.perform(cancel).and_then(|service| back_to(visit, service.id))
});

pub const KEEP: FormPage = (
    |visit| {
        let form = Form::new(format!("Keep {}", named(visit)?.name), "Undo the cancellation");
        Ok(form.explained("It carries on and is billed as before.").hidden("reason", "it is kept after all"))
    },
    |visit| {
        let undo = VoidCancellation { service: named_ref(visit)?, reason: visit.parsed("reason")? };
        visit.perform(undo).and_then(|service| back_to(visit, service.id))
    },
);
