//! Changing something that may already be billed. Where that changes what the client pays, it is confirmed first.

use crate::actions::Action;
use crate::domain::pages::services::ServiceRow;
use crate::domain::rating::costs;
use crate::web::prelude::*;

#[derive(Template)]
#[template(path = "admin/usage/confirm.html")]
struct ConfirmPage<'a> {
    service: &'a ServiceRow,
    /// What is not invoiced yet for the service, with VAT.
    before: Decimal,
    after: Decimal,
}

/// Performs the correction, once any change in cost is confirmed, and goes back to this tab of the service.
pub fn correct(
    visit: &mut Visit<'_>,
    service: &ServiceRow,
    action: impl Action + Clone,
    tab: &str,
    outcome: &str,
) -> Result<Reply> {
    let now = visit.now;
    let unbilled =
        |db: &mut _| costs::unbilled(db, service.client_id, Some(service.id), now).map(|sum| sum.total);
    let before = unbilled(visit.db)?;
    let after = visit.preview_with(action.clone(), |db, _| unbilled(db))?;
    // The cost of what is running grows by the second, so only the direction is agreed to.
    if after != before && !visit.is_confirmed(after > before) {
        return visit.show(ConfirmPage { service, before, after });
    }
    visit.perform(action)?;
    let effect = match after - before {
        change if change.is_zero() => "No amount has changed.".into(),
        change if change > Decimal::ZERO => format!("The next invoice is {} higher.", visit.ui.money(change)),
        change => format!("The next invoice is {} lower.", visit.ui.money(-change)),
    };
    Reply::done(format!("/admin/services/{}?tab={tab}", service.id), format!("{outcome} {effect}"))
}
