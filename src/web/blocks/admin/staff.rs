//! Staff, API keys and the audit log.

use strum::VariantNames;

use crate::actions::access::{CreateKey, RevokeKey, SetRole};
use crate::web::blocks::account::keys::revoking_form;
use crate::web::blocks::kit::*;
use crate::web::blocks::services::{named, named_ref};

pub fn list(visit: &mut Visit<'_>) -> Result<Reply> {
    let blocks = vec![
        Block::Actions(vec![
            link("Add staff", "/admin/staff/role"),
            link("Create an API key", "/admin/keys/new"),
            link("Webhooks", "/admin/webhooks"),
        ]),
        visit.list("People", "Nobody yet.", "staff", None)?,
        visit.list("API keys", "None yet. Create one above.", "api_keys", None)?,
    ];
    Page::new("Staff and API keys", blocks).reply()
}

pub fn audit_log(visit: &mut Visit<'_>) -> Result<Reply> {
    Page::new("Audit log", vec![visit.list("Audit log", "Nothing has been changed yet.", "audit_log", None)?])
        .reply()
}

pub const SET_ROLE: FormPage = (
    |visit| {
        let form =
            Form::new("Set a role", "Save").field("email", "Email", Kind::Email).value(visit.text("email"));
        let form =
            form.hint("A new role signs them out, and they are mailed a link to choose a new password.");
        Ok(form.choice("role", "Role", &["support", "accountant", "admin", "none"]).value(visit.text("role")))
    },
    |visit| {
        let role = if visit.text("role") == "none" { None } else { Some(visit.parsed("role")?) };
        visit.perform(SetRole { email: visit.parsed("email")?, role })?;
        visit.done("/admin/staff")
    },
);

pub const CREATE_KEY: FormPage = (
    |_| {
        Form::new("Create an API key", "Create")
            .field("name", "Name", Kind::Label)
            .choice("scope", "Scope", Scope::VARIANTS)
            .once()
    },
    |visit| {
        let (name, scope) = (visit.parsed("name")?, Some(visit.parsed("scope")?));
        let key = visit.perform(CreateKey { name, scope, service: None, meter: None, client: None })?;
        Page::secret("Your API key", key).reply()
    },
);

pub const CREATE_AGENT_KEY: FormPage = (
    |visit| {
        Form::new(format!("An agent's key for {}", named(visit)?.name), "Create")
            .explained("It can report only this meter, and only for this service.")
            .field("meter", "Meter, if there are several of kind record", Kind::Label)
            .optional()
            .once()
    },
    |visit| {
        let (service, meter) = (named_ref(visit)?, visit.optional_parsed("meter")?);
        let name = service.parse().map_err(|_| not_found())?;
        let key =
            visit.perform(CreateKey { name, scope: None, service: Some(service), meter, client: None })?;
        Page::secret("Your API key", key).reply()
    },
);

pub const REVOKE_KEY: FormPage = (revoking_form, |visit| {
    visit.perform(RevokeKey { id: visit.id(2)? })?;
    visit.done("/admin/staff")
});
