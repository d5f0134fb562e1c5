//! Cancelling a service, with all that is still to pay in view, and undoing that.

use chrono::NaiveDateTime;

use super::find;
use crate::actions::services::{CancelService, VoidCancellation};
use crate::db::local_time;
use crate::domain::ledger;
use crate::domain::pages::services::ServiceRow;
use crate::domain::rating::costs::{self, Terms, Unbilled};
use crate::domain::services::changes;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![cancel_form, cancel, keep_form, keep]
}

#[derive(Template)]
#[template(path = "services/cancel.html")]
struct CancelPage {
    service: ServiceRow,
    /// None unless the service is on a plan that is paid ahead.
    terms: Option<Terms>,
}

#[derive(Template)]
#[template(path = "services/confirm_cancellation.html")]
struct ConfirmPage {
    service: ServiceRow,
    end: End,
    /// What the client owes on invoices that are already issued.
    due: Decimal,
}

struct End {
    at: NaiveDateTime,
    is_coming: bool,
    unbilled: Unbilled,
}

#[derive(FromForm)]
struct When {
    when: Optional<Text>,
    at: Optional<Moment>,
}

fn cancellation(service: &ServiceRow, form: &When) -> Result<CancelService> {
    let at_term_end = Some(form.at.0.is_none() && form.when.text() == Some("term_end"));
    Ok(CancelService { service: service.reference()?, at: form.at.0, at_term_end, replace: true })
}

/// Cancels the service once the day of its end and the charge for its plan are confirmed.
fn confirm_or_cancel(visit: &mut Visit<'_>, id: ServiceId, form: When) -> Result<Reply> {
    let (service, now) = (find(visit, id)?, visit.now);
    let key = service.key();
    let end = visit.preview_with(cancellation(&service, &form)?, |db, _| {
        let at = changes::cancellation(db, key)?.ok_or(refusal!(NotCancelled))?.at;
        let unbilled = costs::unbilled(db, key.client_id, Some(id), at.max(now))?;
        Ok(End { at: local_time::wall_time(db, at)?, is_coming: at > now, unbilled })
    })?;
    // Running time grows by the second, so it is no part of what is agreed to.
    if !visit.is_confirmed((end.at.date(), end.unbilled.for_plan)) {
        let due = (-ledger::balance(visit.db, key.client_id)?).max(Decimal::ZERO);
        return visit.show(ConfirmPage { service, end, due });
    }
    visit.describe(format!("{}: {}", visit.ui.say("it-ends"), visit.ui.end(end.at)));
    visit.perform(cancellation(&service, &form)?)?;
    let outcome = match end.is_coming {
        true => {
            visit.ui.say("cancelled-later").with("name", &service.name).with("time", visit.ui.end(end.at))
        }
        false => visit.ui.say("cancelled-now").with("name", &service.name),
    };
    Reply::done(visit.ui.service_path(&service), outcome)
}

fn cancel_page(visit: &mut Visit<'_>, id: ServiceId) -> Result<Reply> {
    let service = find(visit, id)?;
    let terms = costs::terms(visit.db, service.key(), visit.now)?.filter(|terms| terms.term_months.is_some());
    visit.prefill("when", "term_end");
    visit.show(CancelPage { service, terms })
}

#[get("/services/<id>/cancel")]
async fn cancel_form(user: May<'_, CancelService>, id: ServiceId) -> Reply {
    user.run_on(id, cancel_page).await
}

#[post("/services/<id>/cancel", data = "<form>")]
async fn cancel(user: May<'_, CancelService>, id: ServiceId, form: Posted<When>) -> Reply {
    user.submit_on(id, form, confirm_or_cancel, cancel_page).await
}

#[derive(Template)]
#[template(path = "services/keep.html")]
struct KeepPage {
    service: ServiceRow,
    terms: Option<Terms>,
}

fn undoing(service: &ServiceRow) -> Result<VoidCancellation> {
    let reason = "it is kept after all".parse().map_err(|cause: &str| Error::unreadable("reason", cause))?;
    Ok(VoidCancellation { service: service.reference()?, reason })
}

fn keep_page(visit: &mut Visit<'_>, id: ServiceId) -> Result<Reply> {
    let (service, now) = (find(visit, id)?, visit.now);
    let terms = match visit.preview_with(undoing(&service)?, |db, _| costs::terms(db, service.key(), now)) {
        // The form says why, once it is sent.
        Err(error) if error.is_refusal() => None,
        terms => terms?,
    };
    visit.show(KeepPage { service, terms })
}

#[get("/services/<id>/keep")]
async fn keep_form(user: May<'_, VoidCancellation>, id: ServiceId) -> Reply {
    user.run_on(id, keep_page).await
}

#[post("/services/<id>/keep", data = "<form>")]
async fn keep(user: May<'_, VoidCancellation>, id: ServiceId, form: Posted<Nothing>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ServiceId, _: Nothing) -> Result<Reply> {
        let service = find(visit, id)?;
        visit.perform(undoing(&service)?)?;
        Reply::done(visit.ui.service_path(&service), visit.ui.say("kept").with("name", &service.name))
    }
    user.submit_on(id, form, save, keep_page).await
}
