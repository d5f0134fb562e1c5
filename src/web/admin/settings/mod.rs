//! The installation's own settings, and its audit log.

mod branding;
pub mod checklist;
mod keys;
mod people;
mod staff;
mod webhooks;

use crate::domain::pages::settings::{self, AuditLine};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    [
        routes![audit_log],
        branding::routes(),
        checklist::routes(),
        keys::routes(),
        people::routes(),
        staff::routes(),
        webhooks::routes(),
    ]
    .concat()
}

#[derive(Template)]
#[template(path = "admin/settings/audit.html")]
struct AuditPage {
    lines: List<AuditLine>,
}

#[get("/audit")]
async fn audit_log(admin: Admin<'_>) -> Reply {
    fn page(visit: &mut Visit<'_>) -> Result<Reply> {
        let lines = settings::audit_log(visit.db, &visit.wanted()?)?;
        visit.show(AuditPage { lines })
    }
    admin.run(page).await
}
