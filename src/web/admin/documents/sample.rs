//! A sample invoice, as it would look with what a form holds. Nothing is saved.

use crate::actions::Action;
use crate::domain::invoices::files;
use crate::values::clock::Instant;
use crate::web::prelude::*;

/// Whether the form was sent with the button for a sample.
pub fn is_asked_for(visit: &Visit<'_>) -> bool {
    !visit.typed("sample").is_empty()
}

pub fn after(visit: &mut Visit<'_>, change: impl Action, client_id: Option<ClientId>) -> Result<Reply> {
    at(visit, change, client_id, visit.now)
}

/// For a change that takes effect later.
pub fn at(
    visit: &mut Visit<'_>,
    change: impl Action,
    client_id: Option<ClientId>,
    at: Instant,
) -> Result<Reply> {
    let site = visit.setup.for_documents();
    let pdf = visit.preview_with(change, |db, _| files::sample(db, client_id, site, at))?;
    visit.download_bytes("sample-invoice.pdf".into(), &pdf)
}
