//! Amending and voiding a session or an imported transfer. Each form shows what is stored.

use super::correcting::correct;
use crate::actions::usage::{AmendSession, AmendTransfer, VoidSession, VoidTransfer};
use crate::db::local_time;
use crate::domain::pages::services::ServiceRow;
use crate::domain::pages::usage::{self, Session, Transfer};
use crate::domain::usage::transfers::MAX_BYTES;
use crate::values::kinds::Direction;
use crate::web::prelude::*;
use crate::web::services::find;

pub fn routes() -> Vec<Route> {
    routes![session_form, amend_session, transfer_form, amend_transfer]
}

#[derive(Template)]
#[template(path = "admin/usage/session.html")]
struct SessionPage {
    service: ServiceRow,
    session: Session,
}

#[derive(FromForm)]
struct SessionChange {
    opened_at: Optional<Moment>,
    closed_at: Optional<Moment>,
    void: bool,
    reason: Text,
}

fn session_page(visit: &mut Visit<'_>, (id, key): (ServiceId, Moment)) -> Result<Reply> {
    let (service, opened_at) = (find(visit, id)?, local_time::resolve(visit.db, key)?);
    let session = usage::session(visit.db, service.key(), opened_at, visit.now)?;
    visit.prefill_time("opened_at", session.started);
    session.stopped.inspect(|stopped| visit.prefill_time("closed_at", *stopped));
    visit.show(SessionPage { service, session })
}

#[get("/services/<id>/session?<key>")]
async fn session_form(staff: May<'_, AmendSession>, id: ServiceId, key: Moment) -> Reply {
    staff.run_on((id, key), session_page).await
}

#[post("/services/<id>/session?<key>", data = "<form>")]
async fn amend_session(
    staff: May<'_, AmendSession>,
    id: ServiceId,
    key: Moment,
    form: Posted<SessionChange>,
) -> Reply {
    fn save(visit: &mut Visit<'_>, (id, session): (ServiceId, Moment), form: SessionChange) -> Result<Reply> {
        let found = find(visit, id)?;
        let (service, reason) = (found.reference()?, form.reason);
        if form.void {
            let action = VoidSession { service, session, reason };
            return correct(visit, &found, action, "sessions", "The session is void.");
        }
        // A field shows whole seconds, so one that was left alone must not replace what is stored.
        let opened_at = form.opened_at.0.filter(|_| visit.is_time_changed("opened_at"));
        let closed_at = form.closed_at.0.filter(|_| visit.is_time_changed("closed_at"));
        let still_open = form.closed_at.0.is_none() && visit.is_time_changed("closed_at");
        let stored_start = local_time::resolve(visit.db, session)?;
        // Saving a void session as it stands restores it.
        let stored = usage::session(visit.db, found.key(), stored_start, visit.now)?;
        let opened_at = opened_at.or(stored.is_void.then_some(session));
        let end = stored.stopped.map_or("onwards".into(), |end| format!("to {}", visit.ui.time(end)));
        let earlier = format!("Before that, it ran from {} {end}", visit.ui.time(stored.started));
        visit.describe(format!("{} · {earlier}", visit.form_in_words()));
        if opened_at.is_none() && closed_at.is_none() && !still_open {
            return Err(refusal!(NothingToAmend));
        }
        let action = AmendSession { service, session, opened_at, closed_at, still_open, reason };
        correct(visit, &found, action, "sessions", "The session is amended.")
    }
    staff.submit_on((id, key), form, save, session_page).await
}

#[derive(Template)]
#[template(path = "admin/usage/transfer.html")]
struct TransferPage {
    service: ServiceRow,
    transfer: Transfer,
}

#[derive(FromForm)]
struct TransferChange {
    at: Optional<Moment>,
    direction: Optional<Direction>,
    bytes: Optional<Count<0, MAX_BYTES>>,
    void: bool,
    reason: Text,
}

fn transfer_page(visit: &mut Visit<'_>, (id, key): (ServiceId, Text)) -> Result<Reply> {
    let service = find(visit, id)?;
    let transfer = usage::imported_transfer(visit.db, service.key(), &key, visit.now)?;
    visit.prefill_time("at", transfer.time);
    visit.prefill("direction", transfer.direction);
    visit.prefill("bytes", transfer.bytes);
    visit.show(TransferPage { service, transfer })
}

#[get("/services/<id>/transfer?<key>")]
async fn transfer_form(staff: May<'_, AmendTransfer>, id: ServiceId, key: Text) -> Reply {
    staff.run_on((id, key), transfer_page).await
}

#[post("/services/<id>/transfer?<key>", data = "<form>")]
async fn amend_transfer(
    staff: May<'_, AmendTransfer>,
    id: ServiceId,
    key: Text,
    form: Posted<TransferChange>,
) -> Reply {
    fn save(
        visit: &mut Visit<'_>,
        (service_id, id): (ServiceId, Text),
        form: TransferChange,
    ) -> Result<Reply> {
        let found = find(visit, service_id)?;
        let (service, reason) = (found.reference()?, form.reason);
        if form.void {
            let action = VoidTransfer { service, id, reason };
            return correct(visit, &found, action, "transfers", "The transfer is void.");
        }
        let stored = usage::imported_transfer(visit.db, found.key(), &id, visit.now)?;
        let at = form.at.0.filter(|_| visit.is_time_changed("at"));
        let direction = form.direction.0.filter(|direction| *direction != stored.direction);
        let bytes = form
            .bytes
            .0
            .map(|bytes| bytes.0)
            .filter(|bytes| stored.is_void || Decimal::from(*bytes) != stored.bytes);
        if at.is_none() && direction.is_none() && bytes.is_none() {
            return Err(refusal!(NothingToAmend));
        }
        let action = AmendTransfer { service, id, at, direction, bytes, reason };
        correct(visit, &found, action, "transfers", "The transfer is amended.")
    }
    staff.submit_on((id, key), form, save, transfer_page).await
}
