//! Staff, API keys and the audit log.

use strum::VariantNames;

use crate::domain::access::keys::KeyAccess;
use crate::domain::access::{self, staff};
use crate::domain::catalog::meters;
use crate::web::account::keys::create_and_show;
use crate::web::kit::*;
use crate::web::services::named;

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
        let (email, role) = (
            visit.text("email"),
            if visit.text("role") == "none" { None } else { Some(visit.parsed::<Role>("role")?) },
        );
        if role.is_none() && access::user_id(visit.db, email)?.is_none() {
            return Err(Error::invalid("email", Refusal::UnknownUser { email: email.into() }));
        }
        staff::set_role(visit.db, email, role)?;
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
    |visit| create_and_show(visit, visit.text("name"), KeyAccess::Scope(visit.parsed("scope")?)),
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
        let (service, meter) = (named(visit)?, visit.optional("meter"));
        let meter_id = meters::record_meter(visit.db, meter.as_deref())?;
        create_and_show(
            visit,
            &service.name,
            KeyAccess::Agent { service_id: service.key().service_id, meter_id },
        )
    },
);
