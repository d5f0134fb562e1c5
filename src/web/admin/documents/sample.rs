//! A sample invoice, as it would look with what a form holds. Nothing is saved.

use crate::actions::Action;
use crate::values::clock::Instant;
use crate::web::prelude::*;
use crate::workflows::documents;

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
    let setup = visit.setup;
    let pdf = visit.preview_with(change, |db, _| documents::sample(db, setup, client_id, at))?;
    visit.download_bytes("sample-invoice.pdf".into(), &pdf)
}
