//! Adding a client, and changing who they are and how they sign in.

use super::done;
use crate::actions::clients::{AddClient, ChangeClient, ChangeEmail, InviteClient};
use crate::domain::clients;
use crate::values::kinds::Cycle;
use crate::values::language::Language;
use crate::web::account::profile::{Details, change};
use crate::web::admin::documents::sample;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![add_form, add, edit_form, edit, email_form, change_email, invite_form, invite]
}

#[derive(Template)]
#[template(path = "admin/clients/new.html")]
struct NewPage {
    countries: Vec<Choice>,
}

#[derive(FromForm)]
struct NewClient {
    email: Text,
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
    cycle: Optional<Cycle>,
    invite: bool,
}

fn new_page(visit: &mut Visit<'_>) -> Result<Reply> {
    let countries = visit.countries()?;
    visit.prefill("cycle", Cycle::default());
    visit.show(NewPage { countries })
}

#[get("/clients/new")]
async fn add_form(staff: May<'_, AddClient>) -> Reply {
    staff.run(new_page).await
}

#[post("/clients/new", data = "<form>")]
async fn add(staff: May<'_, AddClient>, form: Posted<NewClient>) -> Reply {
    fn save(visit: &mut Visit<'_>, form: NewClient) -> Result<Reply> {
        let invitation = if form.invite {
            "A link to choose a password is on its way to them."
        } else {
            "They have no password yet."
        };
        let outcome = format!("{} is added. {invitation}", form.name);
        let client = visit.perform(AddClient {
            email: form.email,
            name: form.name,
            street: form.street.0,
            postcode: form.postcode.0,
            city: form.city.0,
            country: form.country,
            phone: form.phone.0,
            vat_id: form.vat_id.0,
            language: form.language.0,
            cycle: form.cycle.0,
            invite: form.invite,
            external_id: None,
            group: None,
            payment: None,
            credit_limit: None,
            address: None,
            payment_days: None,
            buyer_reference: None,
            e_invoice: None,
            peppol_id: None,
            invoice_emails: None,
        })?;
        done(client.client_id, outcome)
    }
    staff.submit(form, save, new_page).await
}

#[derive(Template)]
#[template(path = "admin/clients/edit.html")]
struct EditPage {
    client: clients::Client,
    countries: Vec<Choice>,
}

#[derive(FromForm)]
struct ExternalId {
    external_id: Optional<Text>,
}

fn edit_page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let (client, countries) = (clients::get(visit.db, id)?, visit.countries()?);
    Details::prefill(visit, id)?;
    visit.show(EditPage { client, countries })
}

#[get("/clients/<id>/edit")]
async fn edit_form(staff: May<'_, ChangeClient>, id: ClientId) -> Reply {
    staff.run_on(id, edit_page).await
}

#[post("/clients/<id>/edit", data = "<form>")]
async fn edit(staff: May<'_, ChangeClient>, id: ClientId, form: Posted<Details>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ClientId, form: Details) -> Result<Reply> {
        clients::get(visit.db, id)?;
        let ExternalId { external_id } = visit.ui.form.values.read()?;
        // A storefront may have set it since the form was shown.
        let external_id = visit.is_changed("external_id").then_some(external_id.0);
        let wanted = ChangeClient { external_id, ..form.into_change(visit, id) };
        if sample::is_asked_for(visit) {
            return sample::after(visit, wanted, Some(id));
        }
        match change(visit, id, wanted)? {
            true => done(
                id,
                "Their details are saved. Invoices that are already issued stay as they are, unless you reissue them.",
            ),
            false => Reply::warning(format!("/admin/clients/{id}"), visit.ui.say("nothing-changed")),
        }
    }
    staff.submit_on(id, form, save, edit_page).await
}

#[derive(Template)]
#[template(path = "admin/clients/email.html")]
struct EmailPage {
    client: clients::Client,
}

#[derive(FromForm)]
struct NewEmail {
    email: Text,
}

fn email_page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let client = clients::get(visit.db, id)?;
    visit.show(EmailPage { client })
}

#[get("/clients/<id>/email")]
async fn email_form(staff: May<'_, ChangeEmail>, id: ClientId) -> Reply {
    staff.run_on(id, email_page).await
}

#[post("/clients/<id>/email", data = "<form>")]
async fn change_email(staff: May<'_, ChangeEmail>, id: ClientId, form: Posted<NewEmail>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ClientId, form: NewEmail) -> Result<Reply> {
        let client = visit.perform(ChangeEmail { client: id.into(), email: form.email })?;
        done(id, format!("Their email is now {}.", client.email))
    }
    staff.submit_on(id, form, save, email_page).await
}

#[derive(Template)]
#[template(path = "admin/clients/invite.html")]
struct InvitePage {
    client: clients::Client,
}

fn invite_page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let client = clients::get(visit.db, id)?;
    visit.show(InvitePage { client })
}

#[get("/clients/<id>/invite")]
async fn invite_form(staff: May<'_, InviteClient>, id: ClientId) -> Reply {
    staff.run_on(id, invite_page).await
}

#[post("/clients/<id>/invite", data = "<form>")]
async fn invite(staff: May<'_, InviteClient>, id: ClientId, form: Posted<Nothing>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ClientId, _: Nothing) -> Result<Reply> {
        visit.perform(InviteClient { client: id.into() })?;
        done(id, "The link is on its way, and works for a week. The timeline shows whether the mail arrived.")
    }
    staff.submit_on(id, form, save, invite_page).await
}
