//! Correcting a service's life: its cancellation, a resize, and when billing began.

use chrono::NaiveDateTime;

use super::correcting::correct;
use crate::actions::services::{AmendBilledUntil, AmendCancellation, VoidCancellation, VoidResize};
use crate::db::local_time;
use crate::domain::moving_in;
use crate::domain::pages::services::{self, ServiceRow};
use crate::web::prelude::*;
use crate::web::services::find;

pub fn routes() -> Vec<Route> {
    routes![
        cancellation_form,
        amend_cancellation,
        resize_form,
        void_resize,
        billed_until_form,
        amend_billed_until
    ]
}

#[derive(Template)]
#[template(path = "admin/usage/cancellation.html")]
struct CancellationPage {
    service: ServiceRow,
}

#[derive(FromForm)]
struct CancellationChange {
    at: Optional<Moment>,
    void: bool,
    reason: Text,
}

fn cancellation_page(visit: &mut Visit<'_>, id: ServiceId) -> Result<Reply> {
    let service = find(visit, id)?;
    service.ends_at.inspect(|end| visit.prefill_time("at", *end));
    visit.show(CancellationPage { service })
}

#[get("/services/<id>/cancellation")]
async fn cancellation_form(staff: May<'_, AmendCancellation>, id: ServiceId) -> Reply {
    staff.run_on(id, cancellation_page).await
}

#[post("/services/<id>/cancellation", data = "<form>")]
async fn amend_cancellation(
    staff: May<'_, AmendCancellation>,
    id: ServiceId,
    form: Posted<CancellationChange>,
) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ServiceId, form: CancellationChange) -> Result<Reply> {
        let found = find(visit, id)?;
        let (service, reason) = (found.reference()?, form.reason);
        if form.void {
            let action = VoidCancellation { service, reason };
            return correct(
                visit,
                &found,
                action,
                "",
                "The cancellation is void, so the service carries on.",
            );
        }
        let at = form.at.0.filter(|_| visit.is_time_changed("at")).ok_or(refusal!(NothingToAmend))?;
        let action = AmendCancellation { service, at, reason };
        correct(visit, &found, action, "", "The cancellation is moved.")
    }
    staff.submit_on(id, form, save, cancellation_page).await
}

#[derive(Template)]
#[template(path = "admin/usage/void_resize.html")]
struct ResizePage {
    service: ServiceRow,
    resizes: Vec<Choice>,
}

#[derive(FromForm)]
struct TimeAndReason {
    at: Moment,
    reason: Text,
}

fn resize_page(visit: &mut Visit<'_>, id: ServiceId) -> Result<Reply> {
    let service = find(visit, id)?;
    let resizes = services::resizes(visit.db, service.key())?.into_iter();
    let resizes =
        resizes.map(|resize| Choice::new(resize.at.to_rfc3339(), visit.ui.time(resize.local_time))).collect();
    visit.show(ResizePage { service, resizes })
}

#[get("/services/<id>/void-resize")]
async fn resize_form(staff: May<'_, VoidResize>, id: ServiceId) -> Reply {
    staff.run_on(id, resize_page).await
}

#[post("/services/<id>/void-resize", data = "<form>")]
async fn void_resize(staff: May<'_, VoidResize>, id: ServiceId, form: Posted<TimeAndReason>) -> Reply {
    fn save(
        visit: &mut Visit<'_>,
        id: ServiceId,
        TimeAndReason { at, reason }: TimeAndReason,
    ) -> Result<Reply> {
        let service = find(visit, id)?;
        let action = VoidResize { service: service.reference()?, at, reason };
        correct(visit, &service, action, "", "The resize is void, so the size before it carries on.")
    }
    staff.submit_on(id, form, save, resize_page).await
}

#[derive(Template)]
#[template(path = "admin/usage/billed_until.html")]
struct BilledUntilPage {
    service: ServiceRow,
    billed_until: Option<NaiveDateTime>,
}

fn billed_until_page(visit: &mut Visit<'_>, id: ServiceId) -> Result<Reply> {
    let service = find(visit, id)?;
    let billed_until = moving_in::billed_until(visit.db, service.key())?
        .map(|at| local_time::wall_time(visit.db, at))
        .transpose()?;
    billed_until.inspect(|time| visit.prefill_time("at", *time));
    visit.show(BilledUntilPage { service, billed_until })
}

#[get("/services/<id>/billed-until")]
async fn billed_until_form(staff: May<'_, AmendBilledUntil>, id: ServiceId) -> Reply {
    staff.run_on(id, billed_until_page).await
}

#[post("/services/<id>/billed-until", data = "<form>")]
async fn amend_billed_until(
    staff: May<'_, AmendBilledUntil>,
    id: ServiceId,
    form: Posted<TimeAndReason>,
) -> Reply {
    fn save(
        visit: &mut Visit<'_>,
        id: ServiceId,
        TimeAndReason { at, reason }: TimeAndReason,
    ) -> Result<Reply> {
        let service = find(visit, id)?;
        let action = AmendBilledUntil { service: service.reference()?, at, reason };
        correct(visit, &service, action, "", "Billing here now begins at that time.")
    }
    staff.submit_on(id, form, save, billed_until_page).await
}
