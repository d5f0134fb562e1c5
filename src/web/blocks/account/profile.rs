//! A client's details, and closing their account.

use crate::actions::clients::{ChangeClient, CloseAccount};
use crate::domain::clients::profile::{self, Contact};
use crate::domain::clients::{standing, tax};
use crate::web::blocks::kit::*;

/// Filled in with this client's details, if one is given.
pub fn detail_fields(visit: &mut Visit<'_>, form: Form, client_id: Option<ClientId>) -> Result<Form> {
    let known = client_id.map(|id| profile::of(visit.db, id)).transpose()?.map(|profile| profile.contact);
    let status = client_id.map(|id| tax::status(visit.db, id, visit.now)).transpose()?;
    let Contact { name, phone, address } =
        known.unwrap_or(Contact { name: String::new(), phone: None, address: None });
    let (country, vat_id) = status.map(|status| (status.country, status.vat_id)).unwrap_or_default();
    let countries = visit.countries()?;

    let form = form.field("name", "Name, as on invoices", Kind::Label).value(name);
    let form = form
        .control("address", "Address", Kind::Text, Control::Lines)
        .optional()
        .value(address.unwrap_or_default());
    let form = form.select("country", "Country", countries).value(country);
    let form = form.field("phone", "Phone", Kind::Label).optional().value(phone.unwrap_or_default());
    let form = form.field("vat_id", "VAT id", Kind::Label).optional().value(vat_id.unwrap_or_default());
    Ok(form.hint("Reverse charge applies once the id has been checked."))
}

fn back(visit: &Visit<'_>, client_id: ClientId) -> Result<Reply> {
    visit.done(if visit.is_staff() {
        format!("/admin/clients/{client_id}")
    } else {
        "/account/profile".into()
    })
}

pub const EDIT: FormPage = (
    |visit| {
        let client = visit.client()?;
        let is_own = !visit.is_staff();
        let is_open = !standing::is_closing_or_closed(visit.db, client.id)?;
        let others = actions([
            (is_own, link("Change my email", "/account/profile/email")),
            (is_own, link("Password and security", "/security")),
            (is_own, link("Download my data", "/account/profile/personal-data")),
            (is_own && is_open, link("Close my account", "/account/profile/close")),
        ]);
        let form = Form::new("Profile", "Save")
            .explained(format!("For {}. Invoices already issued stay as they are.", client.email));
        let mut form = detail_fields(visit, form, Some(client.id))?.below(others);
        if !is_own {
            let external_id = profile::of(visit.db, client.id)?.external_id.unwrap_or_default();
            form = form
                .field("external_id", "Their id in your other systems", Kind::Label)
                .optional()
                .value(external_id)
                .remembering();
        }
        Ok(form)
    },
    |visit| {
        let client = visit.perform(ChangeClient {
            name: Some(visit.parsed("name")?),
            phone: Some(visit.optional_parsed("phone")?),
            address: Some(visit.optional_parsed("address")?),
            country: Some(visit.parsed("country")?),
            vat_id: Some(visit.optional_parsed("vat_id")?),
            external_id: visit
                .is_changed("external_id")
                .then(|| visit.optional_parsed("external_id"))
                .transpose()?,
            ..ChangeClient::of(visit.client_ref()?)
        })?;
        back(visit, client.client_id)
    },
);

pub const CLOSE: FormPage = (
    |visit| {
        let warning = "Every service is cancelled at once. The last invoice comes when the period ends. \
                       Once it is settled the account closes, and paid credit is refunded. This cannot be undone.";
        let form = Form::new(format!("Close the account of {}", visit.client()?.name), "Close the account");
        Ok(form.above(Block::Warning(warning.into())))
    },
    |visit| {
        visit.perform(CloseAccount { client: visit.client_ref()? })?;
        if visit.is_staff() { back(visit, visit.client_id()?) } else { visit.done("/account") }
    },
);
