//! Actions on a client's details and standing.

mod add;
mod alerts;
mod change;
mod close;
mod email;
mod invite;
mod invoicing;
mod personal_data;
mod redeem;
mod stop_charging;
mod suspend;
mod tax;

pub use add::AddClient;
pub use alerts::SetCreditAlerts;
pub use change::ChangeClient;
pub use close::CloseAccount;
pub use email::{AskForNewEmail, ChangeEmail, ConfirmNewEmail};
pub use invite::InviteClient;
pub use personal_data::{EraseClient, EraseUser, ExportPersonalData, ExportUserData};
pub use redeem::{RedeemCode, count_guess};
pub use stop_charging::{AllowCharging, StopCharging};
pub use suspend::{ResumeClient, SuspendClient};
pub use tax::{RecordVatCheck, SetTaxStatus};

use super::Actor;
use super::prelude::*;
use crate::domain::clients::countries;
use crate::domain::clients::tax::vat_id_fault;

/// A person is there to correct a VAT id that cannot be right, so it is refused. One from a program or a file is
/// stored as invalid instead, so that a whole load does not fail for it.
pub(super) fn check_vat_id(context: &mut Context<'_>, country: &str, vat_id: Option<&str>) -> Result<()> {
    let is_typed = !matches!(context.actor, Actor::Key { .. } | Actor::Operator { .. });
    let Some(vat_id) = vat_id.filter(|_| is_typed) else { return Ok(()) };
    let country = countries::code(context.db, country)?;
    match vat_id_fault(context.db, &country, vat_id)? {
        Some(cause) => Err(Error::invalid("vat_id", Refusal::InvalidVatId { cause })),
        None => Ok(()),
    }
}

/// The value after a change. One that is left out stays as it was, and a null clears it.
fn changed(stated: &Option<Option<Text>>, before: &Option<String>) -> Option<String> {
    stated.clone().map_or(before.clone(), |text| text.map(Into::into))
}
