//! A client's details, and closing their account.

use crate::domain::clients::profile::{self, Contact};
use crate::domain::clients::{standing, tax};
use crate::web::kit::*;
use crate::workflows::closing_accounts;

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

pub fn contact(visit: &Visit<'_>) -> Contact {
    Contact {
        name: visit.text("name").into(),
        phone: visit.optional("phone"),
        address: visit.optional("address"),
    }
}

/// The form's country and VAT id. Someone is there to correct an id that cannot be right, so it is refused.
pub fn country_and_vat_id(visit: &mut Visit<'_>) -> Result<(String, Option<String>)> {
    let (country, vat_id) = (visit.text("country"), visit.optional("vat_id"));
    if let Some(vat_id) = &vat_id
        && let Some(cause) = tax::vat_id_fault(visit.db, country, vat_id)?
    {
        return Err(Error::unreadable("vat_id", cause));
    }
    Ok((country.into(), vat_id))
}

fn back(visit: &Visit<'_>, client_id: ClientId) -> Result<Reply> {
    visit.done(if visit.is_staff_area() {
        format!("/admin/clients/{client_id}")
    } else {
        "/account/profile".into()
    })
}

pub const EDIT: FormPage = (
    |visit| {
        let client = visit.client()?;
        let is_own = !visit.is_staff_area();
        let is_open = !standing::is_closing_or_closed(visit.db, client.id)?;
        let others = actions([
            (is_own, link("Password and security", "/security")),
            (is_own, link("Download my data", "/account/profile/personal-data")),
            (is_own && is_open, link("Close my account", "/account/profile/close")),
        ]);
        let form = Form::new("Profile", "Save")
            .explained(format!("For {}. Invoices already issued stay as they are.", client.email));
        Ok(detail_fields(visit, form, Some(client.id))?.below(others))
    },
    |visit| {
        let (client_id, contact) = (visit.client()?.id, contact(visit));
        let (country, vat_id) = country_and_vat_id(visit)?;
        profile::set_contact(visit.db, client_id, &contact)?;
        tax::change(visit.db, client_id, visit.now, |status| {
            (status.country, status.vat_id) = (country, vat_id)
        })?;
        back(visit, client_id)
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
        let client_id = visit.client()?.id;
        closing_accounts::begin(visit.db, visit.setup, client_id, visit.now)?;
        if visit.is_staff_area() { back(visit, client_id) } else { visit.done("/account") }
    },
);
