//! An invoice as a file, with the ways to pay it that this installation offers.

use diesel::PgConnection;

use super::Setup;
use crate::domain::invoices::files::{self, FileFormat, Online};
use crate::domain::payments::cards;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;

pub fn file(
    connection: &mut PgConnection,
    setup: &Setup,
    client_id: ClientId,
    number: &str,
    format: FileFormat,
) -> Result<Vec<u8>> {
    let online = online(connection, setup, Some(client_id))?;
    files::file(connection, client_id, number, format, &online)
}

/// A PDF that shows how the next invoice of this client, or of a made-up one, would look.
pub fn sample(
    connection: &mut PgConnection,
    setup: &Setup,
    client_id: Option<ClientId>,
    at: Instant,
) -> Result<Vec<u8>> {
    let online = online(connection, setup, client_id)?;
    files::sample(connection, &online, at)
}

fn online(connection: &mut PgConnection, setup: &Setup, client_id: Option<ClientId>) -> Result<Online> {
    let takes_cards = setup.gateway.is_some();
    let card = client_id.filter(|_| takes_cards).map(|id| cards::charged_automatically(connection, id));
    let charged_card = card.transpose()?.flatten().map(|card| card.last_four);
    Ok(Online { site: setup.site.clone(), client_id, takes_cards, charged_card })
}
