//! A client's details, their email and a copy of their data.

use crate::actions::clients::{AskForNewEmail, ChangeClient, ExportPersonalData};
use crate::domain::clients::{self, profile, recipients, standing, tax};
use crate::values::kinds::{EInvoice, VatIdState};
use crate::values::language::{Language, Words};
use crate::web::prelude::*;
use crate::web::public::links::CheckYourMailPage;
use crate::web::public::security::{has_second_factor, proof};

pub fn routes() -> Vec<Route> {
    routes![profile_form, change_profile, email_form, ask_for_new_email, personal_data]
}

#[derive(Template)]
#[template(path = "account/profile.html")]
struct ProfilePage {
    email: String,
    countries: Vec<Choice>,
    vat_id_state: Option<VatIdState>,
    is_open: bool,
}

#[derive(FromForm)]
pub struct Details {
    name: Text,
    #[field(name = "street")]
    #[field(name = "address")]
    street: Optional<Text>,
    postcode: Optional<Text>,
    city: Optional<Text>,
    country: Text,
    phone: Optional<Text>,
    vat_id: Optional<Text>,
    language: Optional<Language>,
    buyer_reference: Optional<Text>,
    e_invoice: Optional<EInvoice>,
    peppol_id: Optional<Text>,
}

impl Details {
    /// Fills the form with the client's details, and returns the state of their VAT id, if they have one.
    pub fn prefill(visit: &mut Visit<'_>, client_id: ClientId) -> Result<Option<VatIdState>> {
        let (profile, status) =
            (profile::of(visit.db, client_id)?, tax::status(visit.db, client_id, visit.now)?);
        visit.prefill("name", profile.contact.name);
        visit.prefill_some("street", profile.address.street.or(profile.address.free_text));
        visit.prefill_some("postcode", profile.address.postcode);
        visit.prefill_some("city", profile.address.city);
        visit.prefill_some("buyer_reference", profile.invoicing.buyer_reference);
        visit.prefill("e_invoice", profile.invoicing.e_invoice);
        visit.prefill_some("peppol_id", profile.invoicing.peppol_id);
        let emails = recipients::further_addresses(visit.db, client_id)?;
        visit.prefill("invoice_emails", emails.join("\n"));
        visit.prefill_some("phone", profile.contact.phone);
        visit.prefill_some("language", profile.language);
        visit.prefill_some("external_id", profile.external_id);
        visit.prefill("country", status.country);
        visit.prefill_some("vat_id", status.vat_id.as_ref());
        Ok(status.vat_id.map(|_| status.vat_id_state))
    }

    pub fn into_change(self, visit: &Visit<'_>, client_id: ClientId) -> ChangeClient {
        let emails = visit
            .typed("invoice_emails")
            .split(|letter: char| letter.is_whitespace() || ",;".contains(letter));
        ChangeClient {
            name: Some(self.name),
            // An address that is free text stays so until it is edited.
            street: (visit.is_changed("street") || visit.is_changed("address")).then_some(self.street.0),
            postcode: Some(self.postcode.0),
            city: Some(self.city.0),
            buyer_reference: Some(self.buyer_reference.0),
            e_invoice: self.e_invoice.0,
            peppol_id: Some(self.peppol_id.0),
            invoice_emails: Some(emails.filter_map(|email| email.parse().ok()).collect()),
            country: Some(self.country),
            phone: Some(self.phone.0),
            vat_id: Some(self.vat_id.0),
            language: Some(self.language.0),
            ..ChangeClient::of(client_id.into())
        }
    }
}

/// Changes the client, and says whether anything is different afterwards.
pub fn change(visit: &mut Visit<'_>, client_id: ClientId, change: ChangeClient) -> Result<bool> {
    let before = clients::directory::details(visit.db, client_id, visit.now)?;
    Ok(visit.perform(change)? != before)
}

fn profile_page(visit: &mut Visit<'_>) -> Result<Reply> {
    let client_id = visit.own_id()?;
    let page = ProfilePage {
        vat_id_state: Details::prefill(visit, client_id)?,
        email: visit.ui.actor.name(),
        countries: visit.countries()?,
        is_open: !standing::is_closing_or_closed(visit.db, client_id)?,
    };
    visit.show(page)
}

#[get("/profile")]
async fn profile_form(client: May<'_, ChangeClient>) -> Reply {
    client.run(profile_page).await
}

#[post("/profile", data = "<form>")]
async fn change_profile(client: May<'_, ChangeClient>, form: Posted<Details>) -> Reply {
    fn save(visit: &mut Visit<'_>, form: Details) -> Result<Reply> {
        let (client_id, here) = (visit.own_id()?, uri!("/account", profile_form));
        let language = form.language.0.or(visit.ui.arrival.language).unwrap_or(visit.ui.brand.language);
        let words = Words { language, ..Words::default() };
        let wanted = form.into_change(visit, client_id);
        match change(visit, client_id, wanted)? {
            true => Reply::done(here, words.say("details-saved")),
            false => Reply::warning(here, words.say("nothing-changed")),
        }
    }
    client.submit(form, save, profile_page).await
}

#[derive(Template)]
#[template(path = "account/email.html")]
struct EmailPage {
    email: String,
    has_second_factor: bool,
}

#[derive(FromForm)]
struct NewEmail {
    email: Text,
    current: Secret,
    code: Optional<Text>,
}

fn email_page(visit: &mut Visit<'_>) -> Result<Reply> {
    let page = EmailPage { email: visit.ui.actor.name(), has_second_factor: has_second_factor(visit)? };
    visit.show(page)
}

#[get("/profile/email")]
async fn email_form(client: May<'_, AskForNewEmail>) -> Reply {
    client.run(email_page).await
}

#[post("/profile/email", data = "<form>")]
async fn ask_for_new_email(client: May<'_, AskForNewEmail>, form: Posted<NewEmail>) -> Reply {
    fn save(visit: &mut Visit<'_>, NewEmail { email, current, code }: NewEmail) -> Result<Reply> {
        visit.perform(AskForNewEmail { proof: proof(current, code), email: email.clone() })?;
        visit.show(CheckYourMailPage { email })
    }
    client.hashing().submit(form, save, email_page).await
}

pub fn download_personal_data(visit: &mut Visit<'_>, client_id: ClientId) -> Result<Reply> {
    Ok(Reply::File(
        "personal-data.json".into(),
        visit.perform(ExportPersonalData { client: client_id.into() })?,
    ))
}

#[get("/profile/personal-data")]
async fn personal_data(client: May<'_, ExportPersonalData>) -> Reply {
    client.slow().run(|visit| download_personal_data(visit, visit.own_id()?)).await
}
