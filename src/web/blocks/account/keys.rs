//! A client's own API keys.

use crate::actions::access::{CreateOwnKey, RevokeOwnKey};
use crate::web::blocks::kit::*;

pub const CREATE: FormPage = (
    |visit| {
        let own = visit.list("Your keys", "None yet.", "api_keys", Some(visit.client_id()?))?;
        Form::new("API keys", "Create a key")
            .explained("A key reads your balance, usage, services and invoices, and can negotiate for your services.")
            .field("name", "Name", Kind::Label)
            .below(own)
            .once()
    },
    |visit| {
        Page::secret("Your API key", visit.perform(CreateOwnKey { name: visit.parsed("name")? })?).reply()
    },
);

pub fn revoking_form(_: &mut Visit<'_>) -> Result<Form> {
    Ok(Form::new("Revoke an API key", "Revoke").above(Block::Warning("This cannot be undone.".into())))
}

pub const REVOKE: FormPage = (revoking_form, |visit| {
    visit.perform(RevokeOwnKey { id: visit.id(2)? })?;
    visit.done("/account/keys")
});
