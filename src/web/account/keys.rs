//! A client's own API keys.

use crate::domain::access::keys::{self, KeyAccess};
use crate::web::kit::*;

pub fn create_and_show(visit: &mut Visit<'_>, name: &str, access: KeyAccess) -> Result<Reply> {
    let key = keys::create(visit.db, name, access, visit.now)?;
    Page::secret("Your API key", key).reply()
}

pub const CREATE: FormPage = (
    |visit| {
        let own = visit.list("Your keys", "None yet.", "api_keys", Some(visit.client_id()?))?;
        let form = Form::new("API keys", "Create a key").explained(
            "A key reads your balance, usage, services and invoices, and can negotiate for your services.",
        );
        form.field("name", "Name", Kind::Label).below(own).once()
    },
    |visit| create_and_show(visit, visit.text("name"), KeyAccess::Client(visit.client_id()?)),
);

pub const REVOKE: FormPage = (
    |_| Ok(Form::new("Revoke an API key", "Revoke").above(Block::Warning("This cannot be undone.".into()))),
    |visit| {
        let (owner, back) = if visit.is_staff_area() {
            (None, "/admin/staff")
        } else {
            (Some(visit.client_id()?), "/account/keys")
        };
        keys::revoke(visit.db, visit.id(2)?, owner, visit.now)?;
        visit.done(back)
    },
);
