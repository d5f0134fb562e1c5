//! Checks EU buyers' VAT ids with VIES, where that is switched on.

use diesel::prelude::*;

use super::Setup;
use crate::db::queue;
use crate::db::task::Task;
use crate::domain::catalog::seller_detail;
use crate::domain::clients::profile::{self, Profile};
use crate::domain::clients::{identity, tax};
use crate::outside::vies::Verdict;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::kinds::VatIdState;

pub fn queue_unchecked(connection: &mut PgConnection, setup: &Setup, now: Instant) -> Result<()> {
    if setup.vies.is_some() {
        tax::forget_verdicts_ahead(connection, now)?;
        for client_id in tax::due_a_check(connection, now)? {
            queue::add_once(connection, &Task::CheckVatId { client_id }, now)?;
        }
    }
    Ok(())
}

pub fn check(connection: &mut PgConnection, setup: &Setup, client_id: ClientId, now: Instant) -> Result<()> {
    let (asked, client) = (tax::status(connection, client_id, now)?, profile::of(connection, client_id)?);
    let is_due = asked.vat_id_check.is_none()
        || asked.checked_name.as_ref().is_some_and(|name| *name != client.contact.name);
    let (Some(vies), Some(vat_id), true) = (&setup.vies, &asked.vat_id, is_due) else { return Ok(()) };
    let seller_country = seller_detail(connection, "country", now)?;
    let seller_vat_id = seller_detail(connection, "vat_id", now)?;
    let seller = seller_country.as_deref().zip(seller_vat_id.as_deref());
    let verdict = vies.check((&asked.country, vat_id), seller)?;
    connection.transaction(|connection| {
        // The client or staff may have changed it while VIES was being asked.
        if tax::status(connection, client_id, now)? == asked {
            tax::change(connection, client_id, now, |status| {
                status.vat_id_state = state_after(&verdict, &client);
                (status.vat_id_check, status.checked_name) =
                    (Some(verdict.record), Some(client.contact.name));
            })?;
        }
        Ok(())
    })
}

/// Anyone can type another firm's valid id, so one that is held under another name or address waits for staff.
fn state_after(verdict: &Verdict, client: &Profile) -> VatIdState {
    let addresses = verdict.address.as_deref().zip(client.address.whole.as_deref());
    let same_address = addresses.map(|(registered, given)| identity::addresses_agree(registered, given));
    let is_same_name =
        |name: &String| identity::names_agree(name, &client.contact.name, same_address == Some(true));
    let is_theirs = verdict.name.as_ref().is_none_or(is_same_name) && same_address != Some(false);
    match (verdict.is_valid, is_theirs) {
        (true, true) => VatIdState::Valid,
        (true, false) => VatIdState::Unchecked,
        (false, _) => VatIdState::Invalid,
    }
}
