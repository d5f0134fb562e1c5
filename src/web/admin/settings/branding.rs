//! The provider's name, logo, colour and links.

use crate::actions::operations::SetBranding;
use crate::domain::branding;
use crate::values::colour::Colour;
use crate::values::language::Language;
use crate::values::logo::Logo;
use crate::web::admin::documents::sample;
use crate::web::posted::{Upload, WithFile};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![branding_form, set_branding]
}

#[derive(Template)]
#[template(path = "admin/settings/branding.html")]
struct BrandingPage;

#[derive(FromForm)]
struct Brand {
    name: Optional<Text>,
    colour: Optional<Colour>,
    remove_logo: bool,
    support_email: Optional<Text>,
    support_url: Optional<Text>,
    terms_url: Optional<Text>,
    privacy_url: Optional<Text>,
    language: Optional<Language>,
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let stored = branding::stored(visit.db)?;
    visit.prefill_some("name", stored.name);
    visit.prefill("colour", visit.ui.brand.colour.clone());
    visit.prefill_some("support_email", stored.support_email);
    visit.prefill_some("support_url", stored.support_url);
    visit.prefill_some("terms_url", stored.terms_url);
    visit.prefill_some("privacy_url", stored.privacy_url);
    visit.prefill("language", visit.ui.brand.language);
    visit.show(BrandingPage)
}

fn save(visit: &mut Visit<'_>, WithFile { fields, file }: WithFile<Brand>) -> Result<Reply> {
    let logo = (!file.is_empty())
        .then(|| Logo::new(file))
        .transpose()
        .map_err(|cause| Error::unreadable("file", cause))?;
    let wanted = SetBranding {
        name: Some(fields.name.0),
        colour: Some(fields.colour.0),
        logo: (logo.is_some() || fields.remove_logo).then_some(logo),
        support_email: Some(fields.support_email.0),
        support_url: Some(fields.support_url.0),
        terms_url: Some(fields.terms_url.0),
        privacy_url: Some(fields.privacy_url.0),
        language: Some(fields.language.0),
    };
    if sample::is_asked_for(visit) {
        return sample::after(visit, wanted, None);
    }
    visit.perform(wanted)?;
    Reply::done(
        uri!("/admin", branding_form),
        "Your pages, mail and new invoices have this brand from now on.",
    )
}

#[get("/branding")]
async fn branding_form(admin: May<'_, SetBranding>) -> Reply {
    admin.run(page).await
}

#[post("/branding", data = "<form>")]
async fn set_branding(admin: May<'_, SetBranding>, form: Upload<Brand>) -> Reply {
    admin.submit(form.0, save, page).await
}
